using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LsFemMpi.Preconditioners;

/// <summary>This rank's share of the energy Σ weight (difference along an edge)² + Σ mass value².</summary>
/// <param name="Weights">For each of the space's edges, ghosts included.</param>
/// <param name="Masses">For each of its vertices.</param>
/// <param name="Prefix">That of the PETSc options for the coarsest level.</param>
internal sealed record Laplacian(double[] Weights, double[] Masses, string Prefix);

/// <summary>One V-cycle for up to four Laplacians at once: down the bisection hierarchy, with BoomerAMG at its end.</summary>
/// <remarks>All members are collective.</remarks>
internal sealed class VertexMultigrid : IDisposable
{
    /// <summary>The numbers at each vertex.</summary>
    public const int Width = 4;

    private readonly List<MultigridLevel> levels = [];
    private readonly List<Lanes[]> residuals = [];
    private readonly GhostExchange coarsest;
    private readonly BlockSolver[] solvers;

    /// <summary>Lanes with the very same Laplacian share a solver.</summary>
    public VertexMultigrid(Space space, VertexHierarchy hierarchy, params Laplacian[] laplacians)
    {
        (Lanes[] weights, Lanes[] masses) = Interleave(hierarchy.Edges, laplacians);
        residuals.Add(new Lanes[masses.Length]);
        foreach (Coarsening coarsening in hierarchy.Coarsenings)
        {
            levels.Add(new MultigridLevel(coarsening, weights, masses));
            (weights, masses) = levels[^1].Coarsen(masses);
            residuals.Add(new Lanes[masses.Length]);
        }

        (coarsest, solvers) = (hierarchy.Coarsest.Vertices, new BlockSolver[laplacians.Length]);
        for (int lane = 0; lane < solvers.Length; lane++)
        {
            solvers[lane] = solvers[Array.IndexOf(laplacians, laplacians[lane])] ?? BlockSolver.ForVertices(
                space, hierarchy.Coarsest.Build(Lane(weights, lane), Lane(masses, lane)), laplacians[lane].Prefix);
        }
    }

    /// <summary>By vertex and lane: this rank's share of the residual, and after <see cref="Apply"/> the correction.</summary>
    public Span<double> Values => Numbers(residuals[0]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply()
    {
        for (int level = 0; level < levels.Count; level++)
            levels[level].Descend(residuals[level], residuals[level + 1]);
        Span<double> values = Numbers(residuals[^1]);
        coarsest.AddToOwners(values, Width);
        for (int lane = 0; lane < solvers.Length; lane++)
        {
            (double[] input, double[] output) = (solvers[lane].Input, solvers[lane].Output);
            for (int vertex = 0; vertex < input.Length; vertex++)
                input[vertex] = values[vertex * Width + lane];
            solvers[lane].Apply();
            for (int vertex = 0; vertex < output.Length; vertex++)
                values[vertex * Width + lane] = output[vertex];
        }

        coarsest.UpdateGhosts(values, Width);
        for (int level = levels.Count - 1; level >= 0; level--)
            levels[level].Ascend(residuals[level], residuals[level + 1]);
    }

    public void Dispose() => Array.ForEach(solvers, solver => solver.Dispose());

    private static Span<double> Numbers(Lanes[] values) => MemoryMarshal.Cast<Lanes, double>(values.AsSpan());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (Lanes[] Weights, Lanes[] Masses) Interleave(int[] edges, Laplacian[] laplacians)
    {
        (var weights, var masses) = (new Lanes[edges.Length], new Lanes[laplacians[0].Masses.Length]);
        Span<double> onEdges = Numbers(weights), onVertices = Numbers(masses);
        for (int lane = 0; lane < laplacians.Length; lane++)
        {
            (double[] ofEdges, double[] ofVertices, _) = laplacians[lane];
            for (int edge = 0; edge < edges.Length; edge++)
                onEdges[edges[edge] * Width + lane] = ofEdges[edge];
            for (int vertex = 0; vertex < ofVertices.Length; vertex++)
                onVertices[vertex * Width + lane] = ofVertices[vertex];
        }

        return (weights, masses);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Lane(Lanes[] values, int lane)
    {
        Span<double> numbers = Numbers(values);
        var one = new double[values.Length];
        for (int index = 0; index < one.Length; index++)
            one[index] = numbers[index * Width + lane];
        return one;
    }
}
