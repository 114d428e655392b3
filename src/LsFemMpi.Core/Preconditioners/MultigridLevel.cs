using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LsFemMpi.Preconditioners;

/// <summary>A level of a V-cycle, but for the coarsest. All members are collective.</summary>
internal interface IMultigridLevel
{
    /// <summary>Sweeps forwards from zero, and gives the coarse level what is left of the residual.</summary>
    void Descend(Lanes[] residual, Lanes[] coarse);

    /// <summary>Adds the coarse correction, sweeps backwards, and replaces the residual by the result.</summary>
    void Ascend(Lanes[] residual, Lanes[] coarse);
}

/// <summary>A matrix on a <see cref="VertexGraph"/>, with its smoother.</summary>
/// <remarks>
/// The smoother is Gauss-Seidel within a rank, and ℓ¹ Jacobi where ranks meet (Baker, Falgout, Kolev and Yang, 2011). Matrices
/// and residuals are each rank's share, and are added up only there. Corrections are the same on all ranks.
/// </remarks>
/// <typeparam name="T">The type of an entry.</typeparam>
internal sealed class MultigridLevel<T> : IMultigridLevel
    where T : unmanaged, ICoupling<T>
{
    private readonly Coarsening coarsening;
    private readonly VertexGraph graph;
    private readonly T[] weights;
    private readonly T[] inverses;

    // This rank's share of the diagonal at the shared vertices.
    private readonly T[] sharedDiagonal;
    private readonly Lanes[] correction;
    private readonly Lanes[] work;

    /// <param name="coarsening">From this level to the next.</param>
    /// <param name="weights">For each edge, minus the entry in its first vertex's row. The coarse ones replace them.</param>
    /// <param name="masses">The sum of each row. They are replaced too.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MultigridLevel(Coarsening coarsening, ref T[] weights, ref T[] masses)
    {
        (this.coarsening, graph, this.weights) = (coarsening, coarsening.Fine, weights);
        (inverses, correction, work) = ((T[])masses.Clone(), new Lanes[graph.Count], new Lanes[graph.Count]);
        for (int vertex = 0, edge = 0; vertex < graph.Count; vertex++)
        {
            for (; edge < graph.Starts[vertex + 1]; edge++)
            {
                inverses[vertex] += weights[edge];
                inverses[graph.Others[edge]] += weights[edge].Transposed;
            }
        }

        (weights, masses) = Coarsen(diagonal: inverses, masses);
        sharedDiagonal = new T[graph.Shared.Length];
        for (int index = 0; index < sharedDiagonal.Length; index++)
            sharedDiagonal[index] = inverses[graph.Shared[index]];
        foreach (int vertex in graph.Shared)
        {
            for (int edge = graph.Starts[vertex]; edge < graph.Starts[vertex + 1]; edge++)
            {
                inverses[vertex] += this.weights[edge].RowNorms * 0.5;
                inverses[graph.Others[edge]] += this.weights[edge].Transposed.RowNorms * 0.5;
            }
        }

        graph.Exchange.ShareSums(MemoryMarshal.Cast<T, double>(inverses.AsSpan()), Unsafe.SizeOf<T>() / sizeof(double));
        for (int vertex = 0; vertex < inverses.Length; vertex++)
            inverses[vertex] = (inverses[vertex] * GraphLaplacian.Dominance).Inverse;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Descend(Lanes[] residual, Lanes[] coarse)
    {
        (bool[] isShared, int[] sources, Lanes[] x, Lanes[] t) = (graph.IsShared, coarsening.Sources, correction, work);
        Array.Copy(residual, t, t.Length);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            if (isShared[vertex])
                continue;
            x[vertex] = inverses[vertex].Times(t[vertex]);
            t[vertex] = default;
            Push(vertex);
        }

        foreach (int vertex in graph.Shared)
            x[vertex] = t[vertex];
        graph.Exchange.ShareSums(MemoryMarshal.Cast<Lanes, double>(x.AsSpan()), Lanes.Count);
        for (int index = 0; index < sharedDiagonal.Length; index++)
        {
            int vertex = graph.Shared[index];
            x[vertex] = inverses[vertex].Times(x[vertex]);
            t[vertex] -= sharedDiagonal[index].Times(x[vertex]);
            Push(vertex);
        }

        Array.Clear(coarse);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            Lanes half = 0.5 * Pull(vertex);
            coarse[sources[2 * vertex]] += half;
            coarse[sources[2 * vertex + 1]] += half;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(Lanes[] residual, Lanes[] coarse)
    {
        (bool[] isShared, int[] sources, Lanes[] x, Lanes[] t) = (graph.IsShared, coarsening.Sources, correction, work);
        Array.Copy(residual, t, t.Length);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            x[vertex] += 0.5 * (coarse[sources[2 * vertex]] + coarse[sources[2 * vertex + 1]]);
            Push(vertex);
        }

        for (int index = 0; index < sharedDiagonal.Length; index++)
            t[graph.Shared[index]] = Pull(graph.Shared[index]) - sharedDiagonal[index].Times(x[graph.Shared[index]]);
        graph.Exchange.ShareSums(MemoryMarshal.Cast<Lanes, double>(t.AsSpan()), Lanes.Count);
        foreach (int vertex in graph.Shared)
            x[vertex] += inverses[vertex].Times(t[vertex]);
        for (int vertex = isShared.Length - 1; vertex >= 0; vertex--)
            residual[vertex] = isShared[vertex] ? x[vertex] : x[vertex] = inverses[vertex].Times(Pull(vertex));
    }

    // Galerkin's product PᵀAP. Interpolation keeps constants, so the rows' sums pass down as a residual does.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (T[] Weights, T[] Masses) Coarsen(T[] diagonal, T[] masses)
    {
        (VertexGraph coarse, int[] sources) = (coarsening.Coarse, coarsening.Sources);
        (var onEdges, var onVertices) = (new T[coarse.Others.Length], new T[coarse.Count]);
        for (int vertex = 0, edge = 0; vertex < graph.Count; vertex++)
        {
            (int a, int b) = (sources[2 * vertex], sources[2 * vertex + 1]);
            if (a != b)
                onEdges[coarse.Edge(a, b)] += diagonal[vertex] * -0.25;
            onVertices[a] += masses[vertex] * 0.5;
            onVertices[b] += masses[vertex] * 0.5;
            for (; edge < graph.Starts[vertex + 1]; edge++)
            {
                T weight = weights[edge] * 0.25, transposed = weight.Transposed;
                for (int pair = 0; pair < 4; pair++)
                {
                    (int row, int column) = (pair < 2 ? a : b, sources[2 * graph.Others[edge] + (pair & 1)]);
                    if (row != column)
                        onEdges[coarse.Edge(row, column)] += coarse.First(row, column) == row ? weight : transposed;
                }
            }
        }

        return (onEdges, onVertices);
    }

    // Adds a vertex's correction to the work of the later ends of its edges.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int vertex)
    {
        (int[] others, T[] w, Lanes[] t, Lanes value) = (graph.Others, weights, work, correction[vertex]);
        for (int edge = graph.Starts[vertex], end = graph.Starts[vertex + 1]; edge < end; edge++)
            t[others[edge]] += w[edge].TransposedTimes(value);
    }

    // A vertex's work, and what the corrections at the later ends of its edges add.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Pull(int vertex)
    {
        (int[] others, T[] w, Lanes[] x, Lanes sum) = (graph.Others, weights, correction, work[vertex]);
        for (int edge = graph.Starts[vertex], end = graph.Starts[vertex + 1]; edge < end; edge++)
            sum += w[edge].Times(x[others[edge]]);
        return sum;
    }
}
