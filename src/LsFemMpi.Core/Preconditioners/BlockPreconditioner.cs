using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Block Jacobi by fields: a multigrid cycle on the lowest order of each, and point Jacobi on the rest.</summary>
/// <remarks>
/// The functional is equivalent to the sum of the fields' H¹ and H(div) norms (Cai, Lazarov, Manteuffel and McCormick, 1994), so
/// nothing between the fields is needed. Equations in the mean couple the rows of a flux, and would make each row's block too
/// anisotropic. They are left out, and that flux's corrections are divided by their weight. The spectrum then spans that weight
/// on any mesh. All members are collective.
/// </remarks>
internal sealed class BlockPreconditioner(DiscreteProblem problem, bool mayFactorize) : IDisposable
{
    // The corrections of a flux overlap, and add up to more than those of a scalar. This factor evens that out.
    private const double OfScalars = 1.25;

    private readonly Space space = problem.Space;
    private readonly bool usesHypre = HypreFluxSolver.IsAskedFor;
    private readonly List<SlitSpace> slits = [];
    private double[] inverseDiagonal = [];
    private DeRham? maps;
    private Block[] blocks = [];

    private VertexHierarchy Hierarchy => VertexHierarchy.Of(space);

    /// <summary>Sets up for the functional's present Jacobian, and returns the operator's diagonal.</summary>
    public double[] Update()
    {
        var diagonal = new double[space.Size];
        double[] ofRobin = space.World.Any(problem.Functional.Terms.Any(term => term.Term.IsOnBoundary && !problem.IsOfEnergy))
            ? new double[space.Size]
            : [];
        FrozenBlocks?[] frozen =
            [.. space.Fields.Select((field, index) => problem.Fields.Contains(field) ? Freeze(index, diagonal, ofRobin) : null)];
        CellBlock[] matrices = [.. frozen.SelectMany(ofField => ofField?.LowestOrder ?? [])];
        space.Exchange.AddToOwners(diagonal, 1);
        if (ofRobin.Length > 0)
            space.Exchange.AddToOwners(ofRobin, 1);
        for (int i = 0; i < ofRobin.Length; i++)
            diagonal[i] += ofRobin[i];
        Invert(diagonal);
        Array.ForEach(matrices, problem.Regularize);

        // The block of a row of a flux seldom depends on the row or on the iterate.
        bool[] isFixed = problem.Boundary.Mask();
        Array.ForEach(Array.FindAll(blocks, block => block.Weights is null), block => block.Cycle.Dispose());
        List<Block> known = [.. blocks.Where(block => block.Weights is not null)];
        Block ForFlux(CellBlock matrix, SlitRow? row)
        {
            double[] onBoundary = OnBoundary(matrix.Parts[0], isFixed, diagonal, ofRobin);
            var weights = FluxWeights.Of(space, matrix, row?.OnBoundary(onBoundary) ?? onBoundary);
            bool Serves(Block other) => other.Row?.Slit == row?.Slit && space.World.All(other.Weights!.IsCloseTo(weights));
            if (known.Find(Serves) is { } same)
                return same with { Part = matrix.Parts[0], Row = row };
            known.Add(new Block(matrix.Parts[0], NewCycle(matrix, weights, row?.Slit, isFixed), weights, row));
            return known[^1];
        }

        blocks =
        [
            .. matrices.SelectMany(matrix => IsFlux(matrix)
                ? RowsOf(matrix.Parts[0], isFixed, diagonal, ofRobin).Select(row => ForFlux(matrix, row))
                : [new Block(matrix.Parts[0], ForValues(matrix, frozen[matrix.Parts[0].Field]!.Nodes, isFixed), null, null)]),
        ];
        foreach (IBlockCycle unused in known.Select(block => block.Cycle).Except(blocks.Select(block => block.Cycle)))
            unused.Dispose();
        return diagonal;
    }

    public void Apply(ReadOnlySpan<double> residual, Span<double> correction)
    {
        double[] inverse = inverseDiagonal;
        for (int i = 0; i < inverse.Length; i++)
            correction[i] = inverse[i] * residual[i];
        foreach ((BlockPart part, IBlockCycle cycle, _, SlitRow? row) in blocks)
        {
            DofMap map = space.Maps[part.Field];
            if (row is not null)
            {
                row.Correct(cycle, Damping(map.Field), residual, correction);
                continue;
            }

            // A block holds all components of its field, or one.
            (int first, int stride) = (map.FirstOwned + part.FirstComponent, map.Components / part.Components);
            (double[] input, double[] output, double damping) = (cycle.Input, cycle.Output, Damping(map.Field));
            for (int i = 0; i < input.Length; i++)
                input[i] = residual[first + i * stride];
            cycle.Apply();
            for (int i = 0; i < output.Length; i++)
                correction[first + i * stride] += damping * output[i];
        }

        foreach (int dof in problem.Boundary.OwnedFixed)
            correction[dof] = 0;
    }

    public void Dispose()
    {
        foreach (IBlockCycle cycle in blocks.Select(block => block.Cycle).Distinct())
            cycle.Dispose();
    }

    private double Damping(Field field) => field.Family == ElementFamily.Lagrange
        ? field.Components == 1 ? OfScalars : 1
        : 1 / problem.WeightsOfMeans.GetValueOrDefault(field, 1);

    private IBlockCycle ForValues(CellBlock matrix, double[][] nodes, bool[] isFixed)
    {
        DofMap map = space.Maps[matrix.Parts[0].Field];
        var inP1 = VertexMatrix.Of(space, matrix, FixedIn(matrix.Parts[0], isFixed));
        BlockSolver AtTheEnd(SparseRows rows) => problem.IsOfEnergy
            ? BlockSolver.ForStiffness(space.Mesh, rows, Hierarchy.CoarsestCoordinates, mayFactorize)
            : BlockSolver.ForVertices(space.World, rows, inP1.Prefix, map.Components);
        var cycle = new VertexCycle(
            space, map.Components == 1 ? new(Hierarchy, inP1) : new(Hierarchy, inP1, map.Components, AtTheEnd), map.Components);
        return problem.IsOfEnergy ? new StiffnessCycle(problem, map, nodes, isFixed, cycle) : cycle;
    }

    private IBlockCycle NewCycle(CellBlock matrix, FluxWeights weights, SlitSpace? slit, bool[] isFixed) =>
        slit is not null ? new FluxCycle(slit.Space, slit.Maps, slit.Hierarchy, weights)
        : usesHypre ? HypreFluxSolver.For(space, maps ??= new DeRham(space), Assemble(matrix, isFixed))
        : new FluxCycle(space, maps ??= new DeRham(space), Hierarchy, weights);

    // The meshes on which a row gets a cycle, with null for the whole one. Under a value the flux jumps freely, and the mesh is
    // cut open. A Robin condition ties the two sides loosely, which takes one cycle with that cut and one without.
    private List<SlitRow?> RowsOf(BlockPart row, bool[] isFixed, double[] diagonal, double[] ofRobin)
    {
        if (!space.Mesh.Groups.HasJumps)
            return [null];
        (DofMap map, int corners) = (space.Maps[row.Field], space.Mesh.Corners);
        int JumpOf(int slot) => map.WithJumpsOf(slot / corners)[slot % corners] + row.FirstComponent;
        List<int> free = space.Mesh.JumpFacets().FindAll(slot => !isFixed[JumpOf(slot)]);
        List<int> open = free.FindAll(slot => ofRobin.Length == 0 || ofRobin[JumpOf(slot)] == 0);
        SlitRow Along(List<int> cut)
        {
            if (slits.Find(known => known.IsAlong(cut)) is not { } slit)
                slits.Add(slit = new SlitSpace(space, cut));
            return new SlitRow(slit, space, row, diagonal, ofRobin);
        }

        bool isOpen = space.World.Any(open.Count > 0);
        List<SlitRow?> rows = isOpen ? [Along(open)] : [];
        if (!isOpen || usesHypre)
            rows.Add(null);
        if (space.World.Any(free.Count > open.Count))
            rows.Add(Along(free));
        return rows;
    }

    private bool IsFlux(CellBlock matrix) => space.Fields[matrix.Parts[0].Field].Family == ElementFamily.RaviartThomas;

    // Our own cycle takes a flux's Robin conditions from the diagonal, and so wants the cells' blocks without them.
    private FrozenBlocks Freeze(int index, double[] diagonal, double[] ofRobin)
    {
        bool isFlux = space.Fields[index].Family == ElementFamily.RaviartThomas;
        var frozen = new FrozenBlocks(space, index, withNodes: problem.IsOfEnergy);
        foreach (LinearizedTerm term in problem.Functional.Terms.Where(term => !term.Term.InTheMean))
        {
            bool isRobin = isFlux && term.Term.IsOnBoundary;
            bool toBlocks = !isRobin || (usesHypre && !term.Term.Cells.IsOfJumps);
            frozen.Add(term, problem.Functional.Uniform, isRobin ? ofRobin : diagonal, toBlocks);
        }

        return frozen;
    }

    private void Invert(double[] diagonal)
    {
        double[] inverse = inverseDiagonal = new double[space.OwnedSize];
        foreach (DofMap map in problem.IsOfEnergy ? [] : space.Maps)
        {
            // The cycles on the vertices and hypre's for a flux smooth the lowest order themselves.
            double higher = Damping(map.Field);
            double lowest = map.Field.Family == ElementFamily.Lagrange || usesHypre ? 0 : higher * FluxCycle.Damping;
            for (int i = map.FirstOwned, middle = map.LowestOrder.End.Value, end = i + map.OwnedSize; i < end; i++)
                inverse[i] = diagonal[i] > 0 ? (i < middle ? lowest : higher) / diagonal[i] : 0;
        }
    }

    private double[] OnBoundary(BlockPart row, bool[] isFixed, double[] diagonal, double[] ofRobin)
    {
        DofMap map = space.Maps[row.Field];
        var penalties = new double[space.Facets.OwnedCount];
        foreach (int slot in space.Mesh.BoundaryFacets())
        {
            int facet = space.Facets.OfCells[slot];
            int dof = map.FirstOwned + facet * map.Components + row.FirstComponent;
            penalties[facet] = isFixed[dof] ? diagonal[dof] : ofRobin.Length > 0 ? ofRobin[dof] : 0;
        }

        return penalties;
    }

    private SparseRows Assemble(CellBlock matrix, bool[] isFixed)
    {
        Entities entities = space.Maps[matrix.Parts[0].Field].LowestOrderEntities;
        return MatrixAssembly.Assemble(entities.Exchange, entities.OfCells, matrix, FixedIn(matrix.Parts[0], isFixed));
    }

    private bool[] FixedIn(BlockPart part, bool[] isFixed)
    {
        DofMap map = space.Maps[part.Field];
        Entities entities = map.LowestOrderEntities;
        var inBlock = new bool[entities.Count * part.Components];
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (int dof in map.Of(cell)[..part.Functions])
            {
                int first = entities.OfCells[slot++] * part.Components;
                for (int component = 0; component < part.Components; component++)
                    inBlock[first + component] = isFixed[dof + part.FirstComponent + component];
            }
        }

        return inBlock;
    }

    // Only a flux's block has weights, by which its cycle is found again.
    private sealed record Block(BlockPart Part, IBlockCycle Cycle, FluxWeights? Weights, SlitRow? Row);
}
