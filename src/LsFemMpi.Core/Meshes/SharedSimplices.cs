namespace LsFemMpi.Meshes;

/// <summary>Finds which of a rank's vertices, edges or triangles its neighbours have too.</summary>
internal static class SharedSimplices
{
    /// <summary>Collective. For each neighbour, the common simplices, in an order on which both sides agree.</summary>
    /// <param name="mesh">The mesh, whose vertices may name more sharers than they have.</param>
    /// <param name="neighbours">The mesh's neighbours.</param>
    /// <param name="vertices">The vertices of each simplex, by ascending identifier.</param>
    /// <param name="size">The number of vertices of one simplex.</param>
    public static int[][] Find(Mesh mesh, int[] neighbours, ReadOnlySpan<int> vertices, int size)
    {
        List<int>[] candidates = Array.ConvertAll(neighbours, _ => new List<int>());
        for (int start = 0; start < vertices.Length && neighbours.Length > 0; start += size)
        {
            int set = mesh.VertexSharers[vertices[start]];
            for (int i = 1; i < size && set != IndexSets.Empty; i++)
                set = mesh.RankSets.Intersect(set, mesh.VertexSharers[vertices[start + i]]);
            if (set == IndexSets.Empty)
                continue;
            foreach (int rank in mesh.RankSets[set])
                candidates[Array.BinarySearch(neighbours, rank)].Add(start / size);
        }

        var sorted = new int[neighbours.Length][];
        var keys = new long[neighbours.Length][];
        for (int neighbour = 0; neighbour < neighbours.Length; neighbour++)
        {
            sorted[neighbour] = [.. candidates[neighbour]];
            keys[neighbour] = new long[sorted[neighbour].Length];
            for (int i = 0; i < sorted[neighbour].Length; i++)
            {
                foreach (int vertex in vertices.Slice(sorted[neighbour][i] * size, size))
                    keys[neighbour][i] = Mesh.CombineIds(keys[neighbour][i], mesh.VertexIds[vertex]);
            }

            Array.Sort(keys[neighbour], sorted[neighbour]);
        }

        // A neighbour can have all the vertices of an edge without having the edge.
        long[][] theirs = mesh.World.Exchange(neighbours, keys);
        for (int neighbour = 0; neighbour < neighbours.Length; neighbour++)
            sorted[neighbour] = Common(sorted[neighbour], keys[neighbour], theirs[neighbour]);
        return sorted;
    }

    private static int[] Common(int[] simplices, long[] keys, long[] theirs)
    {
        var common = new List<int>();
        for (int mine = 0, other = 0; mine < keys.Length; mine++)
        {
            if (mine > 0 && keys[mine] == keys[mine - 1])
                throw new InvalidOperationException("Two parts of the mesh have the same identifier.");
            while (other < theirs.Length && theirs[other] < keys[mine])
                other++;
            if (other < theirs.Length && theirs[other] == keys[mine])
                common.Add(simplices[mine]);
        }

        return [.. common];
    }
}
