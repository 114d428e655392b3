using System.Runtime.CompilerServices;
using LsFemMpi.Parallel;

namespace LsFemMpi.Preconditioners;

/// <summary>Assembles a <see cref="VertexMatrix"/> of one component.</summary>
internal sealed class GraphLaplacian
{
    /// <summary>Round-off must not make a diagonal entry smaller than the rest of its row.</summary>
    public const double Dominance = 1 + 1e-14;

    // A right angle leaves the edge opposite without weight, but for round-off. AMG is faster without such entries.
    private const double Negligible = 1e-9;

    private readonly GhostExchange vertices;
    private readonly int[] ends;
    private readonly long[] globals;

    // For each ghost vertex, its owner among the neighbours and its place in their common list.
    private readonly (int Neighbour, int Place)[] homes;

    /// <summary>Collective.</summary>
    /// <param name="vertices">The vertices.</param>
    /// <param name="ends">The two vertices of each edge. Several ranks may have it.</param>
    public GraphLaplacian(GhostExchange vertices, int[] ends)
    {
        (this.vertices, this.ends, globals) = (vertices, ends, vertices.GlobalNumbers());
        homes = new (int, int)[vertices.Count - vertices.OwnedCount];
        for (int neighbour = 0; neighbour < vertices.Neighbours.Length; neighbour++)
        {
            for (int place = 0; place < vertices.Ghosts[neighbour].Length; place++)
                homes[vertices.Ghosts[neighbour][place] - vertices.OwnedCount] = (neighbour, place);
        }
    }

    /// <summary>Collective.</summary>
    /// <param name="weights">This rank's share for each edge.</param>
    /// <param name="masses">This rank's share for each vertex, ghosts included.</param>
    public SparseRows Build(double[] weights, double[] masses)
    {
        double[] diagonal = Diagonal(weights, masses);
        int owned = vertices.OwnedCount;
        var starts = new int[owned + 1];
        var outgoing = new List<long>[vertices.Neighbours.Length];
        for (int neighbour = 0; neighbour < outgoing.Length; neighbour++)
            outgoing[neighbour] = [];
        for (int slot = 0; slot < ends.Length; slot++)
        {
            if (!Counts(slot, weights, diagonal))
                continue;
            if (ends[slot] < owned)
            {
                starts[ends[slot]]++;
                continue;
            }

            (int neighbour, int place) = homes[ends[slot] - owned];
            outgoing[neighbour].AddRange(place, globals[ends[slot ^ 1]], BitConverter.DoubleToInt64Bits(weights[slot / 2]));
        }

        long[][] received = vertices.World.Exchange(vertices.Neighbours, Array.ConvertAll(outgoing, list => list.ToArray()));
        for (int neighbour = 0; neighbour < received.Length; neighbour++)
        {
            for (int at = 0; at < received[neighbour].Length; at += 3)
                starts[vertices.Owned[neighbour][received[neighbour][at]]]++;
        }

        // Each row's start begins at its end, and moves down as the row fills.
        for (int vertex = 0, count = 0; vertex <= owned; vertex++)
            starts[vertex] = count += starts[vertex] + (vertex < owned ? 1 : 0);
        var rows = SparseRows.Unfilled(starts);
        for (int slot = ends.Length - 1; slot >= 0; slot--)
        {
            if (ends[slot] < owned && Counts(slot, weights, diagonal))
                Put(rows, ends[slot], globals[ends[slot ^ 1]], -weights[slot / 2]);
        }

        for (int neighbour = 0; neighbour < received.Length; neighbour++)
        {
            long[] triples = received[neighbour];
            for (int at = 0; at < triples.Length; at += 3)
            {
                double weight = BitConverter.Int64BitsToDouble(triples[at + 2]);
                Put(rows, vertices.Owned[neighbour][triples[at]], triples[at + 1], -weight);
            }
        }

        for (int vertex = 0; vertex < owned; vertex++)
            Put(rows, vertex, globals[vertex], diagonal[vertex] > 0 ? Dominance * diagonal[vertex] : 1);
        rows.Sort();
        rows.MergeRepeats();
        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Put(SparseRows rows, int row, long column, double value)
    {
        int at = --rows.Starts[row];
        (rows.Columns[at], rows.Values[at]) = (column, value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Counts(int slot, double[] weights, double[] diagonal) =>
        Math.Abs(weights[slot / 2]) > Negligible * double.MinNative(diagonal[ends[slot]], diagonal[ends[slot ^ 1]]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double[] Diagonal(double[] weights, double[] masses)
    {
        double[] diagonal = [.. masses];
        for (int slot = 0; slot < ends.Length; slot++)
            diagonal[ends[slot]] += weights[slot / 2];
        vertices.ShareSums(diagonal, 1);
        return diagonal;
    }
}
