using System.Runtime.CompilerServices;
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
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static VertexMatrix Of(Space space, CellBlock block, bool[] isFixed)
    {
        (int corners, int width, int size) = (space.Mesh.Corners, block.Parts[0].Components, block.Size);
        (int[] vertices, int[] edges, double[] entries) = (space.Vertices.OfCells, space.EntitiesOf(1).OfCells, block.Values);
        (var weights, var masses) = (new double[space.EntitiesOf(1).Count * width * width], new double[isFixed.Length * width]);
        int[][] edgeCorners = Simplex.Parts(space.Mesh.Dimension, 1);
        for (int pair = 0; pair < width * width; pair++)
        {
            (int row, int column) = Math.DivRem(pair, width);
            for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
            {
                double Entry(int one, int other) => !(one == other && row == column)
                    && (isFixed[vertices[cell * corners + one] * width + row] || isFixed[vertices[cell * corners + other] * width + column])
                    ? 0
                    : entries[(cell * size + one * width + row) * size + other * width + column];
                foreach (int[] ends in edgeCorners)
                    weights[edges[slot++] * width * width + pair] -= Entry(ends[0], ends[1]);
                for (int corner = 0; corner < corners; corner++)
                {
                    double sum = 0;
                    for (int other = 0; other < corners; other++)
                        sum += Entry(corner, other);

                    // Round-off is no mass.
                    if (Math.Abs(sum) > 1e-14 * entries[cell * size * size + (corner * width + row) * (size + 1)])
                        masses[vertices[cell * corners + corner] * width * width + pair] += sum;
                }
            }
        }

        return new VertexMatrix(weights, masses, "u_");
    }
}
