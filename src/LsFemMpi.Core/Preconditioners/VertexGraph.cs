using System.Runtime.CompilerServices;
using LsFemMpi.Parallel;

namespace LsFemMpi.Preconditioners;

/// <summary>A rank's vertices and edges on one level of <see cref="VertexMultigrid"/>.</summary>
/// <remarks>An edge is listed once, under the end that a sweep reaches first. The vertices that ranks share come last.</remarks>
internal sealed class VertexGraph
{
    /// <param name="exchange">The vertices.</param>
    /// <param name="ends">The two vertices of each edge.</param>
    public VertexGraph(GhostExchange exchange, ReadOnlySpan<int> ends)
    {
        (Exchange, IsShared) = (exchange, new bool[exchange.Count]);
        Shared = [.. exchange.Owned.Concat(exchange.Ghosts).SelectMany(vertices => vertices).Distinct()];
        foreach (int vertex in Shared)
            IsShared[vertex] = true;
        (Starts, Others) = (new int[exchange.Count + 1], new int[ends.Length / 2]);
        for (int slot = 0; slot < ends.Length; slot += 2)
            Starts[First(ends[slot], ends[slot + 1])]++;
        for (int vertex = 0; vertex < exchange.Count; vertex++)
            Starts[vertex + 1] += Starts[vertex];
        for (int slot = 0; slot < ends.Length; slot += 2)
        {
            int first = First(ends[slot], ends[slot + 1]);
            Others[--Starts[first]] = ends[slot] + ends[slot + 1] - first;
        }
    }

    public GhostExchange Exchange { get; }

    public int Count => IsShared.Length;

    public bool[] IsShared { get; }

    public int[] Shared { get; }

    /// <summary>The first edge under each vertex.</summary>
    public int[] Starts { get; }

    /// <summary>The other end of each edge.</summary>
    public int[] Others { get; }

    /// <summary>The edge between two vertices, which must have one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Edge(int one, int other)
    {
        int first = First(one, other), edge = Starts[first];
        while (Others[edge] != one + other - first)
            edge++;
        return edge;
    }

    /// <summary>The two vertices of each edge.</summary>
    public int[] Ends()
    {
        var ends = new int[2 * Others.Length];
        for (int vertex = 0, edge = 0; vertex < Count; vertex++)
        {
            for (; edge < Starts[vertex + 1]; edge++)
                (ends[2 * edge], ends[2 * edge + 1]) = (vertex, Others[edge]);
        }

        return ends;
    }

    /// <summary>The end under which an edge is listed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int First(int one, int other) => IsShared[one] == IsShared[other] ? Math.Min(one, other) : IsShared[one] ? other : one;
}
