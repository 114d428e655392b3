using System.Runtime.InteropServices;

namespace LsFemMpi.Parallel;

/// <summary>Moves values between the owner of an index and the neighbours that hold a copy of it, a ghost.</summary>
internal sealed class GhostExchange
{
    private readonly int[] ownedIndices;
    private readonly int[] ghostIndices;
    private readonly Dictionary<int, Buffers> buffersByWidth = [];

    /// <summary>Both sides list the indices that they exchange in the same order.</summary>
    /// <param name="world">The ranks.</param>
    /// <param name="neighbours">The ranks that this one exchanges with.</param>
    /// <param name="ownedCount">Indices below this are owned; the ghosts follow.</param>
    /// <param name="owned">For each neighbour, the owned indices of which it holds ghosts.</param>
    /// <param name="ghosts">For each neighbour, the ghosts that it owns.</param>
    public GhostExchange(Communicator world, int[] neighbours, int ownedCount, int[][] owned, int[][] ghosts)
    {
        (World, Neighbours, OwnedCount, Owned, Ghosts) = (world, neighbours, ownedCount, owned, ghosts);
        ownedIndices = [.. owned.SelectMany(indices => indices)];
        ghostIndices = [.. ghosts.SelectMany(indices => indices)];
    }

    public Communicator World { get; }

    public int[] Neighbours { get; }

    public int OwnedCount { get; }

    public int Count => OwnedCount + ghostIndices.Length;

    public int[][] Owned { get; }

    public int[][] Ghosts { get; }

    /// <summary>Collective. A layout whose ghosts only their holders know of so far.</summary>
    /// <param name="world">The ranks.</param>
    /// <param name="ownedCount">Indices below this are owned.</param>
    /// <param name="owners">For each ghost.</param>
    /// <param name="keys">For each ghost.</param>
    /// <param name="indexOf">On the owner, the index for a key.</param>
    public static GhostExchange Requested(Communicator world, int ownedCount, int[] owners, long[] keys, Func<long, int> indexOf)
    {
        var ghostsOf = new Dictionary<int, List<int>>();
        for (int ghost = 0; ghost < owners.Length; ghost++)
            (CollectionsMarshal.GetValueRefOrAddDefault(ghostsOf, owners[ghost], out _) ??= []).Add(ownedCount + ghost);
        var requests = new Dictionary<int, long[]>();
        foreach (int owner in ghostsOf.Keys)
            requests[owner] = Array.ConvertAll(ghostsOf[owner].ToArray(), index => keys[index - ownedCount]);
        var ownedFor = new Dictionary<int, int[]>();
        foreach ((int holder, long[] asked) in world.Deliver(requests))
            ownedFor[holder] = Array.ConvertAll(asked, key => indexOf(key));
        int[] neighbours = [.. ghostsOf.Keys.Union(ownedFor.Keys).Order()];
        return new GhostExchange(
            world,
            neighbours,
            ownedCount,
            Array.ConvertAll(neighbours, rank => ownedFor.GetValueOrDefault(rank, [])),
            Array.ConvertAll(neighbours, rank => ghostsOf.GetValueOrDefault(rank)?.ToArray() ?? []));
    }

    /// <summary>Collective. Gives every ghost its owner's <paramref name="width"/> values.</summary>
    public void UpdateGhosts(Span<double> values, int width)
    {
        Buffers buffers = BuffersFor(width);
        Pack(values, ownedIndices, width, buffers.Owned);
        World.Exchange(Neighbours, buffers.Owned, buffers.OwnedOffsets, buffers.Ghosts, buffers.GhostOffsets);
        for (int i = 0; i < ghostIndices.Length; i++)
        {
            for (int j = 0; j < width; j++)
                values[ghostIndices[i] * width + j] = buffers.Ghosts[i * width + j];
        }
    }

    /// <summary>Collective. Adds every ghost's values to its owner's.</summary>
    public void AddToOwners(Span<double> values, int width)
    {
        double[] received = CollectGhosts(values, width);
        for (int i = 0; i < ownedIndices.Length; i++)
        {
            for (int j = 0; j < width; j++)
                values[ownedIndices[i] * width + j] += received[i * width + j];
        }
    }

    /// <summary>Collective. Gives every copy of an index the sum of its copies.</summary>
    public void ShareSums(Span<double> values, int width)
    {
        AddToOwners(values, width);
        UpdateGhosts(values, width);
    }

    /// <summary>Collective. Gives every copy of an index the largest value among its copies.</summary>
    public void ShareLargest(Span<double> values, int width)
    {
        double[] received = CollectGhosts(values, width);
        for (int i = 0; i < ownedIndices.Length; i++)
        {
            for (int j = 0; j < width; j++)
                values[ownedIndices[i] * width + j] = Math.Max(values[ownedIndices[i] * width + j], received[i * width + j]);
        }

        UpdateGhosts(values, width);
    }

    /// <summary>Collective. Numbers the indices of all ranks, each rank's owned ones in a row.</summary>
    public long[] GlobalNumbers()
    {
        var numbers = new long[Count];
        long first = World.ExclusiveSum(OwnedCount);
        for (int i = 0; i < OwnedCount; i++)
            numbers[i] = first + i;
        long[][] received =
            World.Exchange(Neighbours, Array.ConvertAll(Owned, indices => Array.ConvertAll(indices, i => numbers[i])));
        for (int neighbour = 0; neighbour < Neighbours.Length; neighbour++)
        {
            for (int i = 0; i < Ghosts[neighbour].Length; i++)
                numbers[Ghosts[neighbour][i]] = received[neighbour][i];
        }

        return numbers;
    }

    private double[] CollectGhosts(ReadOnlySpan<double> values, int width)
    {
        Buffers buffers = BuffersFor(width);
        Pack(values, ghostIndices, width, buffers.Ghosts);
        World.Exchange(Neighbours, buffers.Ghosts, buffers.GhostOffsets, buffers.Owned, buffers.OwnedOffsets);
        return buffers.Owned;
    }

    private static void Pack(ReadOnlySpan<double> values, int[] indices, int width, double[] buffer)
    {
        for (int i = 0; i < indices.Length; i++)
        {
            for (int j = 0; j < width; j++)
                buffer[i * width + j] = values[indices[i] * width + j];
        }
    }

    private Buffers BuffersFor(int width)
    {
        if (!buffersByWidth.TryGetValue(width, out Buffers? buffers))
        {
            buffersByWidth[width] = buffers = new Buffers(
                new double[ownedIndices.Length * width],
                Offsets(Owned, width),
                new double[ghostIndices.Length * width],
                Offsets(Ghosts, width));
        }

        return buffers;
    }

    private static int[] Offsets(int[][] lists, int width)
    {
        var offsets = new int[lists.Length + 1];
        for (int i = 0; i < lists.Length; i++)
            offsets[i + 1] = offsets[i] + lists[i].Length * width;
        return offsets;
    }

    private sealed record Buffers(double[] Owned, int[] OwnedOffsets, double[] Ghosts, int[] GhostOffsets);
}
