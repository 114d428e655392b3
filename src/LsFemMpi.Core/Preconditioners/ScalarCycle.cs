using System.Runtime.CompilerServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Multigrid on the P_1 block of a scalar field. All members are collective.</summary>
/// <param name="space">The space.</param>
/// <param name="hierarchy">That of its vertices.</param>
/// <param name="block">The cell matrices.</param>
/// <param name="isFixed">For each vertex.</param>
internal sealed class ScalarCycle(Space space, VertexHierarchy hierarchy, CellBlock block, bool[] isFixed) : IBlockCycle
{
    private readonly VertexMultigrid multigrid = new(space, hierarchy, LaplacianOf(space, block, isFixed));

    public double[] Input { get; } = new double[space.Vertices.OwnedCount];

    public double[] Output => Input;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply()
    {
        Span<double> values = multigrid.Values, own = Input;
        values.Clear();
        for (int vertex = 0; vertex < own.Length; vertex++)
            values[vertex * VertexMultigrid.Width] = own[vertex];
        multigrid.Apply();
        for (int vertex = 0; vertex < own.Length; vertex++)
            own[vertex] = values[vertex * VertexMultigrid.Width];
    }

    public void Dispose() => multigrid.Dispose();

    // A fixed vertex keeps only its diagonal entry. A row's sum is taken cell by cell, and dropped where it is round-off.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Laplacian LaplacianOf(Space space, CellBlock block, bool[] isFixed)
    {
        (int corners, int[] vertices, int[] edges) = (space.Mesh.Corners, space.Vertices.OfCells, space.EntitiesOf(1).OfCells);
        (var weights, var masses) = (new double[space.EntitiesOf(1).Count], new double[space.Vertices.Count]);
        int[][] edgeCorners = Simplex.Parts(space.Mesh.Dimension, 1);
        Span<double> sums = stackalloc double[corners];
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            ReadOnlySpan<double> entries = block.Values.AsSpan(cell * corners * corners, corners * corners);
            ReadOnlySpan<int> own = vertices.AsSpan(cell * corners, corners);
            sums.Clear();
            foreach (int[] ends in edgeCorners)
            {
                double entry = isFixed[own[ends[0]]] || isFixed[own[ends[1]]] ? 0 : entries[ends[0] * corners + ends[1]];
                weights[edges[slot++]] -= entry;
                (sums[ends[0]], sums[ends[1]]) = (sums[ends[0]] + entry, sums[ends[1]] + entry);
            }

            for (int corner = 0; corner < corners; corner++)
            {
                double diagonal = entries[corner * (corners + 1)], sum = diagonal + sums[corner];
                masses[own[corner]] += Math.Abs(sum) > 1e-14 * diagonal ? sum : 0;
            }
        }

        return new Laplacian(weights, masses, "u_");
    }
}
