using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes;

/// <summary>Groups a rank's cells into sets that hang together through facets.</summary>
internal static class Clusters
{
    /// <summary>Grows clusters of up to <paramref name="size"/> cells breadth first; scraps join a neighbour.</summary>
    /// <returns>The cluster of each cell, and the number of cells in each cluster.</returns>
    public static (int[] OfCells, int[] Sizes) Grow(int[] cellsAcross, int corners, int size)
    {
        var clusters = new int[cellsAcross.Length / corners];
        Array.Fill(clusters, -1);
        var sizes = new List<int>();
        var members = new List<int>();
        for (int seed = 0; seed < clusters.Length; seed++)
        {
            if (clusters[seed] >= 0)
                continue;
            int cluster = clusters[seed] = sizes.Count;
            int smallestBeside = -1;
            members.Clear();
            members.Add(seed);
            for (int next = 0; next < members.Count && members.Count < size; next++)
            {
                foreach (int cell in cellsAcross.AsSpan(members[next] * corners, corners))
                {
                    if (cell < 0 || clusters[cell] == cluster || members.Count == size)
                        continue;
                    if (clusters[cell] < 0)
                    {
                        clusters[cell] = cluster;
                        members.Add(cell);
                    }
                    else if (smallestBeside < 0 || sizes[clusters[cell]] < sizes[smallestBeside])
                    {
                        smallestBeside = clusters[cell];
                    }
                }
            }

            if (members.Count >= size / 4 || smallestBeside < 0)
            {
                sizes.Add(members.Count);
                continue;
            }

            sizes[smallestBeside] += members.Count;
            foreach (int cell in members)
                clusters[cell] = smallestBeside;
        }

        return (clusters, [.. sizes]);
    }

    /// <summary>Collective. Triples of two clusters' global numbers and the count of facets between them.</summary>
    public static int[] Links(Entities facets, int[] across, int[] clusters, int first)
    {
        var counts = new Dictionary<long, int>();
        void Link(int one, int other)
        {
            long pair = ((long)Math.Min(one, other) << 32) | (uint)Math.Max(one, other);
            CollectionsMarshal.GetValueRefOrAddDefault(counts, pair, out _)++;
        }

        var ownersCluster = new double[facets.Count];
        for (int side = 0; side < across.Length; side++)
        {
            int cluster = clusters[side / facets.PerCell];
            ownersCluster[facets.OfCells[side]] = first + cluster;
            if (across[side] >= 0 && cluster < clusters[across[side]])
                Link(first + cluster, first + clusters[across[side]]);
        }

        facets.Exchange.UpdateGhosts(ownersCluster, 1);
        for (int side = 0; side < across.Length; side++)
        {
            if (facets.OfCells[side] >= facets.OwnedCount)
                Link(first + clusters[side / facets.PerCell], (int)ownersCluster[facets.OfCells[side]]);
        }

        var links = new List<int>();
        foreach ((long pair, int count) in counts)
            links.AddRange((int)(pair >> 32), (int)pair, count);
        return [.. links];
    }
}
