using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>
/// A row of sigma in RT_0, with the energy ∫ Mass |σ|² + Divergence (div σ)², plus Boundary times squared fluxes.
/// </summary>
/// <param name="Mass">For each cell.</param>
/// <param name="Divergence">For each cell.</param>
/// <param name="Boundary">
/// For each owned facet: its whole diagonal entry where the flux is fixed, else a Robin condition's.
/// </param>
internal sealed record FluxWeights(double[] Mass, double[] Divergence, double[] Boundary)
{
    /// <summary>Measures the cell matrices on constant fields, and on the field that leaves through all facets alike.</summary>
    public static FluxWeights Of(Space space, CellBlock block, double[] boundary)
    {
        (Mesh mesh, int dimension, int corners) = (space.Mesh, space.Mesh.Dimension, space.Mesh.Corners);
        (double[] mass, double[] divergence) = (new double[mesh.CellCount], new double[mesh.CellCount]);
        Span<double> products = stackalloc double[16];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            var map = new CellMap(mesh, cell);
            map.GradientProducts(products);
            ReadOnlySpan<double> entries = block.Values.AsSpan(cell * corners * corners, corners * corners);
            (double onConstants, double onSource) = (0, 0);
            for (int row = 0, at = 0; row < corners; row++)
            {
                for (int column = 0; column < corners; column++, at++)
                {
                    double entry = Simplex.FacetSign(row + column) * entries[at];
                    (onConstants, onSource) = (onConstants + entry * products[at], onSource + entry);
                }
            }

            mass[cell] = Math.Max(0, onConstants * dimension * map.Measure);
            divergence[cell] = onSource * map.Measure / (corners * corners);
        }

        return new FluxWeights(mass, divergence, boundary);
    }

    /// <summary>Whether, on this rank, one preconditioner serves both.</summary>
    public bool IsCloseTo(FluxWeights other) =>
        AreClose(Boundary, other.Boundary) && AreClose(Mass, other.Mass) && AreClose(Divergence, other.Divergence);

    private static bool AreClose(double[] first, double[] second)
    {
        const double Allowed = 0.25;
        for (int i = 0; i < first.Length; i++)
        {
            if (!(Math.Abs(first[i] - second[i]) <= Allowed * first[i]))
                return false;
        }

        return true;
    }
}
