using System.Runtime.InteropServices;
using LsFemMpi.Parallel;

namespace LsFemMpi.Meshes;

/// <summary>Spreads the cells evenly: METIS cuts a graph of cell clusters, whose size follows the ranks alone.</summary>
internal static class Balancing
{
    /// <summary>The largest rank's cells over the mean, above which cells move.</summary>
    public const double Threshold = 1.08;

    private const int ClustersPerRank = 200;

    // The weights of a mean link between two clusters, and of the tie of a cluster to the rank that has it.
    private const int MeanLink = 32;
    private const int Tie = 4;

    // An anchor weighs as much as a cell, which would upset the balance of ranks with fewer clusters than this.
    private const int FewestToAnchor = ClustersPerRank / 4;

    /// <summary>Collective. Moves cells, with <paramref name="width"/> values each, if the imbalance is too large.</summary>
    public static (Mesh Mesh, double[] Values) Rebalance(Mesh mesh, double[] values, int width) =>
        mesh.Imbalance() > Threshold && Destinations(mesh) is { } destinations
            ? Migration.Move(mesh, destinations, values, width)
            : (mesh, values);

    /// <summary>Collective.</summary>
    public static Mesh Rebalance(Mesh mesh) => Rebalance(mesh, [], 0).Mesh;

    // Null when the new partition is no better, as with few cells for each rank.
    private static int[]? Destinations(Mesh mesh)
    {
        Communicator world = mesh.World;
        var facets = new Entities(mesh, mesh.Dimension - 1);
        int[] across = facets.CellsAcross();
        long total = world.Sum((long)mesh.CellCount);
        int clusterSize = (int)Math.Max(1, total / ((long)world.Size * ClustersPerRank));
        (int[] clusters, int[] sizes) = Clusters.Grow(across, mesh.Corners, clusterSize);

        int[][] allLinks = world.Gather(Clusters.Links(facets, across, clusters, (int)world.ExclusiveSum(sizes.Length)));
        int[][] allSizes = world.Gather(sizes);
        int[][]? ranks = world.IsRoot ? Assign(allSizes, allLinks) : null;
        if (!world.BroadcastValue(ranks is not null))
            return null;
        int[] ofClusters = world.Scatter(ranks);
        return Array.ConvertAll(clusters, cluster => ofClusters[cluster]);
    }

    private static int[][]? Assign(int[][] sizesByRank, int[][] linksByRank)
    {
        int[] sizes = [.. sizesByRank.SelectMany(ofRank => ofRank)];
        (int[] weights, int[] links) = Anchored(sizesByRank, sizes, [.. linksByRank.SelectMany(ofRank => ofRank)]);
        var starts = new int[weights.Length + 1];
        for (int link = 0; link < links.Length; link += 3)
        {
            starts[links[link]]++;
            starts[links[link + 1]]++;
        }

        for (int vertex = 0; vertex < weights.Length; vertex++)
            starts[vertex + 1] += starts[vertex];
        (int[] adjacency, int[] edgeWeights) = (new int[starts[^1]], new int[starts[^1]]);
        for (int link = 0; link < links.Length; link += 3)
        {
            for (int end = 0; end < 2; end++)
            {
                int slot = --starts[links[link + end]];
                (adjacency[slot], edgeWeights[slot]) = (links[link + 1 - end], links[link + 2]);
            }
        }

        int[] parts = Metis.Net.Metis.Partition(sizesByRank.Length, starts, adjacency, weights, edgeWeights);
        var loads = new long[sizesByRank.Length];
        for (int cluster = 0; cluster < sizes.Length; cluster++)
            loads[parts[cluster]] += sizes[cluster];
        return loads.Max() < sizesByRank.Max(ofRank => ofRank.Sum()) ? KeepInPlace(sizesByRank, parts) : null;
    }

    // Ties each rank's clusters to one more vertex, its anchor, so that moving a cluster has a price as cutting a link has.
    private static (int[] Weights, int[] Links) Anchored(int[][] sizesByRank, int[] sizes, int[] links)
    {
        double facets = 0;
        for (int link = 0; link < links.Length; link += 3)
            facets += links[link + 2];
        for (int link = 0; link < links.Length; link += 3)
            links[link + 2] = (int)Math.Ceiling(MeanLink * (links.Length / 3 / facets) * links[link + 2]);

        (List<int> weights, List<int> anchored) = ([.. sizes], [.. links]);
        for (int rank = 0, first = 0; rank < sizesByRank.Length; first += sizesByRank[rank++].Length)
        {
            if (sizesByRank[rank].Length < FewestToAnchor)
                continue;
            for (int cluster = first; cluster < first + sizesByRank[rank].Length; cluster++)
                anchored.AddRange(cluster, weights.Count, Tie);
            weights.Add(1);
        }

        return ([.. weights], [.. anchored]);
    }

    // Gives each part to the rank that already has most of it, so that few cells travel.
    private static int[][] KeepInPlace(int[][] sizesByRank, int[] parts)
    {
        int ranks = sizesByRank.Length;
        var overlaps = new Dictionary<long, int>();
        for (int rank = 0, cluster = 0; rank < ranks; rank++)
        {
            foreach (int size in sizesByRank[rank])
                CollectionsMarshal.GetValueRefOrAddDefault(overlaps, (long)rank * ranks + parts[cluster++], out _) += size;
        }

        long[] pairs = [.. overlaps.Keys];
        Array.Sort(Array.ConvertAll(pairs, pair => -(long)overlaps[pair]), pairs);
        var rankOfPart = new int[ranks];
        var taken = new bool[ranks];
        Array.Fill(rankOfPart, -1);
        foreach (long pair in pairs)
        {
            (int rank, int part) = ((int)(pair / ranks), (int)(pair % ranks));
            if (!taken[rank] && rankOfPart[part] < 0)
                (taken[rank], rankOfPart[part]) = (true, rank);
        }

        for (int part = 0, free = 0; part < ranks; part++)
        {
            if (rankOfPart[part] < 0)
                taken[rankOfPart[part] = free = Array.IndexOf(taken, false, free)] = true;
        }

        int next = 0;
        return Array.ConvertAll(sizesByRank, sizes => Array.ConvertAll(sizes, _ => rankOfPart[parts[next++]]));
    }
}
