using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LsFemMpi.Preconditioners;

/// <summary>Up to four Laplacians on one level, one in each lane of a vector. All members are collective.</summary>
/// <remarks>
/// The smoother is Gauss-Seidel within a rank, and ℓ¹ Jacobi where ranks meet (Baker, Falgout, Kolev and Yang, 2011). Matrices
/// and residuals are each rank's share, and are added up only there. Corrections are the same on all ranks.
/// </remarks>
internal sealed class MultigridLevel
{
    private readonly Coarsening coarsening;
    private readonly VertexGraph graph;
    private readonly Lanes[] weights;
    private readonly Lanes[] inverses;

    // This rank's share of the diagonal at the shared vertices.
    private readonly Lanes[] sharedDiagonal;
    private readonly Lanes[] correction;
    private readonly Lanes[] work;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MultigridLevel(Coarsening coarsening, Lanes[] weights, Lanes[] masses)
    {
        (this.coarsening, graph, this.weights) = (coarsening, coarsening.Fine, weights);
        (inverses, correction, work) = ([.. masses], new Lanes[graph.Count], new Lanes[graph.Count]);
        for (int vertex = 0, edge = 0; vertex < graph.Count; vertex++)
        {
            for (; edge < graph.Starts[vertex + 1]; edge++)
            {
                inverses[vertex] += weights[edge];
                inverses[graph.Others[edge]] += weights[edge];
            }
        }

        sharedDiagonal = new Lanes[graph.Shared.Length];
        for (int index = 0; index < sharedDiagonal.Length; index++)
            sharedDiagonal[index] = inverses[graph.Shared[index]];
        foreach (int vertex in graph.Shared)
        {
            for (int edge = graph.Starts[vertex]; edge < graph.Starts[vertex + 1]; edge++)
            {
                inverses[vertex] += Vector256.Abs(weights[edge]) / 2;
                inverses[graph.Others[edge]] += Vector256.Abs(weights[edge]) / 2;
            }
        }

        AddUp(inverses);
        foreach (ref Lanes entry in inverses.AsSpan())
            entry = (Lanes.One / (GraphLaplacian.Dominance * entry)) & Vector256.GreaterThan(entry, Lanes.Zero);
    }

    /// <summary>Galerkin's product PᵀAP, in the same form of weights and masses.</summary>
    /// <remarks>(a + b - c - d)² is the sum of the squared differences across, less (a - b)² and (c - d)².</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (Lanes[] Weights, Lanes[] Masses) Coarsen(Lanes[] masses)
    {
        (VertexGraph coarse, int[] sources) = (coarsening.Coarse, coarsening.Sources);
        (var onEdges, var onVertices) = (new Lanes[coarse.Others.Length], new Lanes[coarse.Count]);
        void Add(int one, int other, Lanes weight)
        {
            if (one != other)
                onEdges[coarse.Edge(one, other)] += weight;
        }

        // The work adds up this rank's share of the diagonal.
        masses.CopyTo(work, 0);
        for (int vertex = 0, edge = 0; vertex < graph.Count; vertex++)
        {
            for (; edge < graph.Starts[vertex + 1]; edge++)
            {
                int other = graph.Others[edge];
                (work[vertex], work[other]) = (work[vertex] + weights[edge], work[other] + weights[edge]);
                for (int pair = 0; pair < 4; pair++)
                    Add(sources[2 * vertex + (pair & 1)], sources[2 * other + (pair >> 1)], 0.25 * weights[edge]);
            }
        }

        for (int vertex = 0; vertex < graph.Count; vertex++)
        {
            Add(sources[2 * vertex], sources[2 * vertex + 1], -0.25 * work[vertex]);
            onVertices[sources[2 * vertex]] += 0.5 * masses[vertex];
            onVertices[sources[2 * vertex + 1]] += 0.5 * masses[vertex];
        }

        return (onEdges, onVertices);
    }

    /// <summary>Sweeps forwards from zero, and gives the coarse level what is left of the residual.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Descend(Lanes[] residual, Lanes[] coarse)
    {
        (int[] starts, int[] others, bool[] isShared, int[] sources) = (graph.Starts, graph.Others, graph.IsShared, coarsening.Sources);
        (Lanes[] w, Lanes[] x, Lanes[] t) = (weights, correction, work);
        residual.CopyTo(t, 0);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            if (isShared[vertex])
                continue;
            Lanes value = x[vertex] = t[vertex] * inverses[vertex];
            t[vertex] = default;
            for (int edge = starts[vertex]; edge < starts[vertex + 1]; edge++)
                t[others[edge]] += w[edge] * value;
        }

        foreach (int vertex in graph.Shared)
            x[vertex] = t[vertex];
        AddUp(x);
        for (int index = 0; index < sharedDiagonal.Length; index++)
            t[graph.Shared[index]] -= sharedDiagonal[index] * (x[graph.Shared[index]] *= inverses[graph.Shared[index]]);
        foreach (int vertex in graph.Shared)
            Push(vertex);

        Array.Clear(coarse);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            Lanes half = 0.5 * Pull(vertex);
            coarse[sources[2 * vertex]] += half;
            coarse[sources[2 * vertex + 1]] += half;
        }
    }

    /// <summary>Adds the coarse correction, sweeps backwards, and replaces the residual by the result.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(Lanes[] residual, Lanes[] coarse)
    {
        (bool[] isShared, int[] sources, Lanes[] x, Lanes[] t) = (graph.IsShared, coarsening.Sources, correction, work);
        residual.CopyTo(t, 0);
        for (int vertex = 0; vertex < isShared.Length; vertex++)
        {
            x[vertex] += 0.5 * (coarse[sources[2 * vertex]] + coarse[sources[2 * vertex + 1]]);
            Push(vertex);
        }

        for (int index = 0; index < sharedDiagonal.Length; index++)
            t[graph.Shared[index]] = Pull(graph.Shared[index]) - sharedDiagonal[index] * x[graph.Shared[index]];
        AddUp(t);
        foreach (int vertex in graph.Shared)
            x[vertex] += inverses[vertex] * t[vertex];
        for (int vertex = isShared.Length - 1; vertex >= 0; vertex--)
            residual[vertex] = isShared[vertex] ? x[vertex] : x[vertex] = inverses[vertex] * Pull(vertex);
    }

    // Adds a vertex's correction to the work of the later ends of its edges.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int vertex)
    {
        (int[] others, Lanes[] w, Lanes[] t, Lanes value) = (graph.Others, weights, work, correction[vertex]);
        for (int edge = graph.Starts[vertex], end = graph.Starts[vertex + 1]; edge < end; edge++)
            t[others[edge]] += w[edge] * value;
    }

    // A vertex's work, and what the corrections at the later ends of its edges add.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Pull(int vertex)
    {
        (int[] others, Lanes[] w, Lanes[] x, Lanes sum) = (graph.Others, weights, correction, work[vertex]);
        for (int edge = graph.Starts[vertex], end = graph.Starts[vertex + 1]; edge < end; edge++)
            sum += w[edge] * x[others[edge]];
        return sum;
    }

    private void AddUp(Lanes[] values)
    {
        Span<double> numbers = MemoryMarshal.Cast<Lanes, double>(values.AsSpan());
        graph.Exchange.AddToOwners(numbers, Lanes.Count);
        graph.Exchange.UpdateGhosts(numbers, Lanes.Count);
    }
}
