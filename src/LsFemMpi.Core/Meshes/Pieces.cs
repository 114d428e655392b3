namespace LsFemMpi.Meshes;

/// <summary>The connected pieces of a mesh.</summary>
internal static class Pieces
{
    /// <summary>Collective. Each cell's piece, and their number on all ranks.</summary>
    public static (int[] OfCells, int Count) Of(Mesh mesh, Entities facets)
    {
        int[] across = facets.CellsAcross();
        (int[] clusters, int[] sizes) = Clusters.Grow(across, mesh.Corners, int.MaxValue);
        int first = (int)mesh.World.ExclusiveSum(sizes.Length);
        int[] parents = [.. Enumerable.Range(0, (int)mesh.World.Sum((long)sizes.Length))];
        int Root(int cluster)
        {
            while (parents[cluster] != cluster)
                cluster = parents[cluster] = parents[parents[cluster]];
            return cluster;
        }

        foreach (int[] links in mesh.World.AllGather(Clusters.Links(facets, across, clusters, first)))
        {
            for (int link = 0; link < links.Length; link += 3)
                parents[Root(links[link])] = Root(links[link + 1]);
        }

        int[] roots = [.. Enumerable.Range(0, parents.Length).Where(cluster => Root(cluster) == cluster)];
        return (Array.ConvertAll(clusters, cluster => Array.BinarySearch(roots, Root(first + cluster))), roots.Length);
    }
}
