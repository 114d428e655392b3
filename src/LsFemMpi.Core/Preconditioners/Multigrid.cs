using System.Runtime.CompilerServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>The preconditioner: AMG on the lowest order of u and of each row of sigma, and Jacobi on the rest.</summary>
/// <remarks>
/// The balance of angular momentum couples the rows of sigma, and would make each row's block too anisotropic. It is
/// left out, and sigma's corrections are divided by its weight. The spectrum then spans that weight on any mesh, and covers the
/// bending modes that AMG misses in u. All members are collective.
/// </remarks>
internal sealed class Multigrid(Functional functional, BoundaryValues boundary) : IDisposable
{
    private readonly Space space = functional.Space;
    private readonly double sigmaScale = 1 / functional.WeightOfMeans;
    private readonly bool usesHypre = HypreFluxSolver.IsAskedFor;
    private double[] inverseDiagonal = [];
    private DeRham? maps;
    private BlockSolver? forU;
    private RowSolver[] forSigma = [];

    private int VertexSize => space.Vertices.OwnedCount * space.Components;

    /// <summary>Sets up for the functional's present Jacobian, and returns the operator's diagonal.</summary>
    public double[] Update()
    {
        (Mesh mesh, int components) = (space.Mesh, space.Components);
        bool hasSigma = space.World.Any(functional.Terms.Any(term => term.Action.Form.Inputs.Any(rows => rows.OfSigma)));
        var uBlock = new CellBlock(mesh.CellCount, 0, mesh.Corners, 0, components);
        CellBlock OfRow(int row) => new(mesh.CellCount, space.Element.U.Count, mesh.Corners, row, 1);
        CellBlock[] rowBlocks = [.. Enumerable.Range(0, hasSigma ? components : 0).Select(OfRow)];
        CellBlock[] blocks = [uBlock, .. rowBlocks];
        double[] diagonal = CellMatrices.Compute(functional, term => !term.InTheMean && !term.IsOnBoundary, blocks);

        // Our own cycle takes Robin conditions as walls, and so wants the cells' blocks without them.
        double[] ofRobin = space.World.Any(functional.Terms.Any(term => term.Term.IsOnBoundary))
            ? CellMatrices.Compute(functional, term => term.IsOnBoundary, usesHypre ? blocks : [uBlock])
            : [];
        for (int i = 0; i < ofRobin.Length; i++)
            diagonal[i] += ofRobin[i];
        Invert(diagonal);

        bool[] isFixed = boundary.Mask();
        forU?.Dispose();
        forU = BlockSolver.ForVertices(space, Assemble(space.Vertices, uBlock, isFixed), "u_", components);

        // The block of a row of sigma seldom depends on the row or on the iterate.
        List<RowSolver> known = [.. forSigma.Distinct()];
        forSigma = Array.ConvertAll(rowBlocks, block =>
        {
            var weights = FluxWeights.Of(space, block, Walls(block.FirstComponent, isFixed, diagonal, ofRobin));
            if (known.Find(other => space.World.All(other.Weights.IsCloseTo(weights))) is { } same)
                return same;
            maps ??= new DeRham(space);
            IBlockCycle cycle = usesHypre
                ? HypreFluxSolver.For(space, maps, Assemble(space.Facets, block, isFixed))
                : new FluxCycle(space, maps, weights);
            known.Add(new RowSolver(cycle, weights));
            return known[^1];
        });
        foreach (RowSolver unused in known.Except(forSigma))
            unused.Cycle.Dispose();
        return diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> residual, Span<double> correction)
    {
        int first = VertexSize;
        residual[..first].CopyTo(forU!.Input);
        forU.Apply();
        forU.Output.CopyTo(correction);
        for (int i = 0; i < inverseDiagonal.Length; i++)
            correction[first + i] = inverseDiagonal[i] * residual[first + i];
        for (int row = 0, rows = forSigma.Length; row < rows; row++)
        {
            (double[] input, double[] output) = (forSigma[row].Cycle.Input, forSigma[row].Cycle.Output);
            for (int facet = 0; facet < input.Length; facet++)
                input[facet] = residual[first + facet * rows + row];
            forSigma[row].Cycle.Apply();
            for (int facet = 0; facet < output.Length; facet++)
                correction[first + facet * rows + row] += sigmaScale * output[facet];
        }

        foreach (int unknown in boundary.OwnedFixed)
            correction[unknown] = 0;
    }

    public void Dispose()
    {
        forU?.Dispose();
        foreach (RowSolver row in forSigma.Distinct())
            row.Cycle.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Invert(double[] diagonal)
    {
        inverseDiagonal = diagonal[VertexSize..space.OwnedSize];
        int fluxes = space.LowestOrderSize - VertexSize;
        int higherU = fluxes + space.HigherUSize;

        // hypre's cycles smooth the fluxes themselves.
        double ofFluxes = usesHypre ? 0 : sigmaScale * FluxCycle.Damping;
        for (int i = 0; i < inverseDiagonal.Length; i++)
        {
            double scale = i < fluxes ? ofFluxes : i < higherU ? 1 : sigmaScale;
            inverseDiagonal[i] = inverseDiagonal[i] > 0 ? scale / inverseDiagonal[i] : 0;
        }
    }

    private double[] Walls(int row, bool[] isFixed, double[] diagonal, double[] ofRobin)
    {
        var walls = new double[space.Facets.OwnedCount];
        foreach (int slot in space.Mesh.BoundaryFacets())
        {
            int facet = space.Facets.OfCells[slot];
            int unknown = VertexSize + facet * space.Components + row;
            walls[facet] = isFixed[unknown] ? diagonal[unknown] : ofRobin.Length > 0 ? ofRobin[unknown] : 0;
        }

        return walls;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparseRows Assemble(Entities entities, CellBlock block, bool[] isFixed)
    {
        var inBlock = new bool[entities.Count * block.Components];
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (int node in space.Nodes(cell).Slice(block.FirstFunction, block.Functions))
            {
                int first = entities.OfCells[slot++] * block.Components;
                for (int component = 0; component < block.Components; component++)
                    inBlock[first + component] = isFixed[node * space.Components + block.FirstComponent + component];
            }
        }

        return MatrixAssembly.Assemble(entities.Exchange, entities.OfCells, block, inBlock);
    }

    private sealed record RowSolver(IBlockCycle Cycle, FluxWeights Weights);
}
