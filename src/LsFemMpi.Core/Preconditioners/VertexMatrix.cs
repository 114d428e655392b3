using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>This rank's share of a symmetric matrix in P_1, with a square block by rows for each edge and vertex.</summary>
/// <remarks>For a scalar, its energy is Σ weight (difference along an edge)² + Σ mass value².</remarks>
/// <param name="Weights">For each of the space's edges, ghosts included: minus the entry in its first vertex's row.</param>
/// <param name="Masses">The sum of each vertex's row.</param>
/// <param name="Prefix">That of the PETSc options for its coarsest level.</param>
internal sealed record VertexMatrix(double[] Weights, double[] Masses, string Prefix)
{
    /// <summary>From the cell matrices of a field. A fixed component of a vertex keeps only its diagonal entry.</summary>
    public static VertexMatrix Of(Space space, CellBlock block, bool[] isFixed)
    {
        (int corners, int width, int size) = (space.Mesh.Corners, block.Parts[0].Components, block.Size);
        (int[] vertices, int[] edges, double[] entries) = (space.Vertices.OfCells, space.EntitiesOf(1).OfCells, block.Values);
        (var weights, var masses) = (new double[space.EntitiesOf(1).Count * width * width], new double[isFixed.Length * width]);
        (var edgeOf, int perCell) = (new int[corners * corners], 0);
        foreach (int[] ends in Simplex.Parts(space.Mesh.Dimension, 1))
            edgeOf[ends[0] * corners + ends[1]] = perCell++;
        for (int pair = 0; pair < width * width; pair++)
        {
            (int row, int column) = Math.DivRem(pair, width);
            for (int cell = 0; cell < space.Mesh.CellCount; cell++)
            {
                ReadOnlySpan<int> own = vertices.AsSpan(cell * corners, corners);
                for (int one = 0; one < corners; one++)
                {
                    (int first, double sum) = ((cell * size + one * width + row) * size, 0);
                    for (int other = 0; other < corners; other++)
                    {
                        bool isCut = isFixed[own[one] * width + row] || isFixed[own[other] * width + column];
                        double entry = isCut && (one != other || row != column) ? 0 : entries[first + other * width + column];
                        sum += entry;
                        if (other > one)
                            weights[edges[cell * perCell + edgeOf[one * corners + other]] * width * width + pair] -= entry;
                    }

                    // Round-off is no mass.
                    if (Math.Abs(sum) > 1e-14 * entries[first + one * width + row])
                        masses[own[one] * width * width + pair] += sum;
                }
            }
        }

        return new VertexMatrix(weights, masses, "u_");
    }
}
