using System.Runtime.InteropServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace LsFemMpi.Preconditioners;

/// <summary>A V-cycle down the bisection hierarchy, with one of PETSc's solvers at its end. All members are collective.</summary>
/// <remarks>The lanes of a vector hold the components of one field, or up to four scalar problems.</remarks>
internal sealed class VertexMultigrid : IDisposable
{
    /// <summary>The numbers at each vertex.</summary>
    public const int Width = 4;

    private readonly List<IMultigridLevel> levels = [];
    private readonly List<Lanes[]> residuals = [];
    private readonly GhostExchange coarsest;

    // Each takes so many lanes.
    private readonly BlockSolver[] solvers;
    private readonly int components = 1;

    /// <summary>For scalar problems, with BoomerAMG. Lanes with the very same matrix share that.</summary>
    public VertexMultigrid(VertexHierarchy hierarchy, params VertexMatrix[] matrices)
    {
        (var weights, var masses) = (new Separate[hierarchy.Edges.Length], new Separate[hierarchy.Finest.Count]);
        for (int lane = 0; lane < matrices.Length; lane++)
        {
            Spread(matrices[lane].Weights, hierarchy.Edges, Numbers(weights), lane);
            Spread(matrices[lane].Masses, null, Numbers(masses), lane);
        }

        AddLevels(hierarchy, ref weights, ref masses);
        (coarsest, solvers) = (hierarchy.Coarsest.Exchange, new BlockSolver[matrices.Length]);
        var laplacian = new GraphLaplacian(coarsest, hierarchy.Coarsest.Ends());
        for (int lane = 0; lane < solvers.Length; lane++)
        {
            int first = Array.FindIndex(matrices, other => ReferenceEquals(other, matrices[lane]));
            solvers[lane] = solvers[first] ?? BlockSolver.ForVertices(
                coarsest.World, laplacian.Build(Lane(Numbers(weights), lane), Lane(Numbers(masses), lane)),
                    matrices[lane].Prefix);
        }
    }

    /// <summary>For a vector field, with the solver that a function gives for the coarsest matrix.</summary>
    public VertexMultigrid(
        VertexHierarchy hierarchy, VertexMatrix matrix, int components, Func<SparseRows, BlockSolver> solverFor)
    {
        (this.components, coarsest) = (components, hierarchy.Coarsest.Exchange);
        (var weights, var masses) = (new Coupled[hierarchy.Edges.Length], new Coupled[hierarchy.Finest.Count]);
        SpreadBlocks(matrix.Weights, hierarchy, Numbers(weights));
        SpreadBlocks(matrix.Masses, null, Numbers(masses));
        AddLevels(hierarchy, ref weights, ref masses);
        solvers = [solverFor(Assemble(hierarchy.Coarsest, Numbers(weights), Numbers(masses)))];
    }

    /// <summary>By vertex and lane: this rank's share of the residual, and after <see cref="Apply"/> the correction.</summary>
    public Span<double> Values => Numbers(residuals[0]);

    public void Apply()
    {
        for (int level = 0; level < levels.Count; level++)
            levels[level].Descend(residuals[level], residuals[level + 1]);
        Span<double> values = Numbers(residuals[^1]);
        coarsest.AddToOwners(values, Width);
        for (int index = 0; index < solvers.Length; index++)
        {
            (double[] input, double[] output) = (solvers[index].Input, solvers[index].Output);
            for (int dof = 0, first = index; dof < input.Length; first += Width)
            {
                for (int lane = first; lane < first + components; lane++)
                    input[dof++] = values[lane];
            }

            solvers[index].Apply();
            for (int dof = 0, first = index; dof < output.Length; first += Width)
            {
                for (int lane = first; lane < first + components; lane++)
                    values[lane] = output[dof++];
            }
        }

        coarsest.UpdateGhosts(values, Width);
        for (int level = levels.Count - 1; level >= 0; level--)
            levels[level].Ascend(residuals[level], residuals[level + 1]);
    }

    public void Dispose() => Array.ForEach(solvers, solver => solver.Dispose());

    private static Span<double> Numbers<T>(T[] values)
        where T : unmanaged => MemoryMarshal.Cast<T, double>(values.AsSpan());

    private static void Spread(double[] source, int[]? places, Span<double> target, int lane)
    {
        for (int index = 0; index < source.Length; index++)
            target[(places?[index] ?? index) * Width + lane] = source[index];
    }

    private static double[] Lane(Span<double> numbers, int lane)
    {
        var one = new double[numbers.Length / Width];
        for (int index = 0; index < one.Length; index++)
            one[index] = numbers[index * Width + lane];
        return one;
    }

    // The place of a number in an array of Coupled.
    private static int Place(int index, int row, int column) => (3 * index + column) * Width + row;

    private void SpreadBlocks(double[] source, VertexHierarchy? ofEdges, Span<double> target)
    {
        for (int index = 0, at = 0; at < source.Length; index++)
        {
            (int place, bool isReversed) = ofEdges is null ? (index, false) : (ofEdges.Edges[index], ofEdges.IsReversed[index]);
            for (int row = 0; row < components; row++)
            {
                for (int column = 0; column < components; column++)
                    target[isReversed ? Place(place, column, row) : Place(place, row, column)] = source[at++];
            }
        }
    }

    private void AddLevels<T>(VertexHierarchy hierarchy, ref T[] weights, ref T[] masses)
        where T : unmanaged, ICoupling<T>
    {
        residuals.Add(new Lanes[masses.Length]);
        foreach (Coarsening coarsening in hierarchy.Coarsenings)
        {
            levels.Add(new MultigridLevel<T>(coarsening, ref weights, ref masses));
            residuals.Add(new Lanes[masses.Length]);
        }
    }

    // Each edge is a cell with two nodes, and each vertex one with the same node twice.
    private SparseRows Assemble(VertexGraph graph, Span<double> weights, Span<double> masses)
    {
        (int edges, int size, int[] nodes) = (graph.Others.Length, 2 * components, graph.Ends());
        Array.Resize(ref nodes, 2 * (edges + graph.Count));
        var block = new CellBlock(edges + graph.Count, new BlockPart(0, 2, 0, components));
        for (int cell = 0; cell < edges + graph.Count; cell++)
        {
            Span<double> entries = block.Values.AsSpan(cell * size * size, size * size);
            for (int pair = 0; pair < components * components; pair++)
            {
                (int row, int column) = Math.DivRem(pair, components);
                if (cell >= edges)
                {
                    nodes[2 * cell] = nodes[2 * cell + 1] = cell - edges;
                    entries[row * size + column] = masses[Place(cell - edges, row, column)];
                    continue;
                }

                double weight = weights[Place(cell, row, column)];
                entries[row * size + column] = entries[(components + column) * size + components + row] = weight;
                entries[row * size + components + column] = entries[(components + column) * size + row] = -weight;
            }
        }

        return MatrixAssembly.Assemble(graph.Exchange, nodes, block, new bool[graph.Count * components]);
    }
}
