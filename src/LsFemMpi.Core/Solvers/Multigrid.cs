using System.Runtime.CompilerServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>The preconditioner: AMG on the lowest order of u and of each row of sigma, and Jacobi on the higher orders.</summary>
/// <remarks>
/// The balance of angular momentum couples the rows of sigma, and would make each row's block too anisotropic for AMS. It is
/// left out, and sigma's corrections are divided by its weight. The spectrum then spans that weight on any mesh, and covers the
/// bending modes that AMG misses in u. All members are collective.
/// </remarks>
internal sealed class Multigrid(Functional functional, BoundaryValues boundary) : IDisposable
{
    // Blocks whose entries agree this closely share one set-up.
    private const double SameBlock = 0.05;

    private readonly Space space = functional.Space;
    private readonly double sigmaScale = 1 / functional.WeightOfMeans;
    private double[] inverseDiagonal = [];
    private BlockSolver? forU;
    private RowSolver[] forSigma = [];

    /// <summary>Sets up for the functional's present Jacobian, and returns the operator's diagonal.</summary>
    public double[] Update()
    {
        (Mesh mesh, int components) = (space.Mesh, space.Components);
        bool hasSigma = space.World.Any(functional.Terms.Any(term => term.Action.Form.Inputs.Any(rows => rows.OfSigma)));
        var uBlock = new CellBlock(mesh.CellCount, 0, mesh.Corners, 0, components);
        CellBlock OfRow(int row) => new(mesh.CellCount, space.Element.U.Count, mesh.Corners, row, 1);
        CellBlock[] rowBlocks = [.. Enumerable.Range(0, hasSigma ? components : 0).Select(OfRow)];
        double[] diagonal = CellMatrices.Compute(functional, withMeans: false, [uBlock, .. rowBlocks]);
        inverseDiagonal = diagonal[space.LowestOrderSize..space.OwnedSize];
        int uSize = space.HigherUSize;
        for (int i = 0; i < inverseDiagonal.Length; i++)
            inverseDiagonal[i] = inverseDiagonal[i] > 0 ? (i < uSize ? 1 : sigmaScale) / inverseDiagonal[i] : 0;

        var isFixed = new bool[space.Size];
        foreach (int unknown in boundary.Fixed)
            isFixed[unknown] = true;
        forU?.Dispose();
        forU = BlockSolver.ForU(space, Assemble(space.Vertices, uBlock, FixedIn(space.Vertices, uBlock, isFixed)));

        // The block of a row of sigma seldom depends on the row or on the iterate.
        List<RowSolver> known = [.. forSigma.Distinct()];
        forSigma = Array.ConvertAll(rowBlocks, block =>
        {
            bool[] fixedFacets = FixedIn(space.Facets, block, isFixed);
            RowSolver? same = known.Find(other =>
                space.World.All(other.Fixed.AsSpan().SequenceEqual(fixedFacets) && AreClose(other.Entries, block.Values)));
            if (same is not null)
                return same;
            BlockSolver solver = BlockSolver.ForSigma(space, Assemble(space.Facets, block, fixedFacets));
            known.Add(new RowSolver(solver, block.Values, fixedFacets));
            return known[^1];
        });
        foreach (RowSolver unused in known.Except(forSigma))
            unused.Solver.Dispose();
        return diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<double> residual, Span<double> correction)
    {
        int vertexSize = forU!.Input.Length;
        residual[..vertexSize].CopyTo(forU.Input);
        forU.Apply();
        forU.Output.CopyTo(correction);
        correction[vertexSize..space.LowestOrderSize].Clear();
        for (int row = 0; row < forSigma.Length; row++)
        {
            BlockSolver solver = forSigma[row].Solver;
            for (int facet = 0; facet < solver.Input.Length; facet++)
                solver.Input[facet] = residual[vertexSize + facet * forSigma.Length + row];
            solver.Apply();
            for (int facet = 0; facet < solver.Output.Length; facet++)
                correction[vertexSize + facet * forSigma.Length + row] = sigmaScale * solver.Output[facet];
        }

        for (int i = 0, first = space.LowestOrderSize; i < inverseDiagonal.Length; i++)
            correction[first + i] = inverseDiagonal[i] * residual[first + i];
        foreach (int unknown in boundary.OwnedFixed)
            correction[unknown] = 0;
    }

    public void Dispose()
    {
        forU?.Dispose();
        foreach (RowSolver row in forSigma.Distinct())
            row.Solver.Dispose();
    }

    private static SparseRows Assemble(Entities entities, CellBlock block, bool[] isFixed) =>
        MatrixAssembly.Assemble(entities.Exchange, entities.OfCells, block, isFixed);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreClose(double[] first, double[] second)
    {
        for (int i = 0; i < first.Length; i++)
        {
            if (!(Math.Abs(first[i] - second[i]) <= SameBlock * Math.Abs(first[i])))
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool[] FixedIn(Entities entities, CellBlock block, bool[] isFixed)
    {
        var result = new bool[entities.Count * block.Components];
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            foreach (int node in space.Nodes(cell).Slice(block.FirstFunction, block.Functions))
            {
                int first = entities.OfCells[slot++] * block.Components;
                for (int component = 0; component < block.Components; component++)
                    result[first + component] = isFixed[node * space.Components + block.FirstComponent + component];
            }
        }

        return result;
    }

    private sealed record RowSolver(BlockSolver Solver, double[] Entries, bool[] Fixed);
}
