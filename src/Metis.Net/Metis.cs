using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

// Lets the call be compiled ahead of time.
[assembly: DisableRuntimeMarshalling]

namespace Metis.Net;

/// <summary>Graph partitioning.</summary>
internal static partial class Metis
{
    private const int Success = 1;
    private const int OutOfMemory = -3;

    // Recursive bisection cuts better into few parts; the k-way method is faster for many.
    private const int MostPartsToBisect = 8;

    // METIS adds up weights in integers that may have 32 bits, and needs room above the sum.
    private const long LargestTotalWeight = 1 << 28;

    // The GKlib inside METIS keeps its random numbers in global state.
    private static readonly Lock OneAtATime = new();

    /// <summary>The part of each vertex, with few edges cut. The same graph always gives the same parts.</summary>
    /// <remarks>
    /// Each edge is listed from both ends. Weights below one count as one. No part is empty unless there are more parts than
    /// vertices, and none is more than 3 % above the mean, or more than one vertex if that is more.
    /// </remarks>
    public static int[] Partition(int parts, int[] adjacencyStarts, int[] adjacency, int[] vertexWeights, int[] edgeWeights)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(parts, 1);
        int vertices = vertexWeights.Length;
        int[] owners = new int[vertices];
        if (parts == 1 || vertices <= parts)
        {
            for (int vertex = 0; vertex < vertices; vertex++)
                owners[vertex] = vertex % parts;
            return owners;
        }

        ArgumentOutOfRangeException.ThrowIfNotEqual(adjacencyStarts.Length, vertices + 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(adjacencyStarts[vertices], Math.Min(adjacency.Length, edgeWeights.Length));
        int[] weights = Scaled(vertexWeights);
        CapAtMeanLoad(weights, parts);
        bool bisect = parts <= MostPartsToBisect;
        int status, tolerance = bisect ? 5 : 20;
        lock (OneAtATime)
        {
            status = shim_partition(
                vertices, adjacencyStarts, adjacency, weights, Scaled(edgeWeights), parts, bisect ? 1 : 0, tolerance, owners);
        }

        if (status != Success)
        {
            string cause = status == OutOfMemory ? "it ran out of memory" : $"it returned status {status}";
            throw new InvalidOperationException($"METIS could not cut {vertices} vertices into {parts} parts: {cause}.");
        }

        new BalanceRepair(parts, adjacencyStarts, adjacency, vertexWeights, owners).Run();
        return owners;
    }

    private static int[] Scaled(int[] weights)
    {
        long total = 0;
        foreach (int weight in weights)
            total += Math.Max(weight, 1);
        int divisor = (int)(total / LargestTotalWeight) + 1;
        int[] scaled = new int[weights.Length];
        for (int i = 0; i < scaled.Length; i++)
            scaled[i] = Math.Max(weights[i] / divisor, 1);
        return scaled;
    }

    // A vertex that outweighs several parts leaves METIS nothing to put in them, and it complains on standard output.
    private static void CapAtMeanLoad(int[] weights, int parts)
    {
        for (int cap = int.MaxValue; ;)
        {
            long total = 0;
            foreach (ref int weight in weights.AsSpan())
                total += weight = Math.Min(weight, cap);
            if (total / parts >= cap)
                return;
            cap = (int)(total / parts);
        }
    }

    [LibraryImport("libmetisnet.so")]
    private static partial int shim_partition(
        int vertices, ReadOnlySpan<int> starts, ReadOnlySpan<int> adjacency, ReadOnlySpan<int> vertexWeights,
        ReadOnlySpan<int> edgeWeights, int parts, int bisect, int tolerance, Span<int> owners);
}
