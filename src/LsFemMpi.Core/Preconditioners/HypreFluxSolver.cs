using LsFemMpi.Meshes;
using LsFemMpi.Spaces;
using Petsc.Net;

namespace LsFemMpi.Preconditioners;

/// <summary>hypre's own auxiliary-space solvers for a row of sigma, which any option <c>-sigma_...</c> asks for.</summary>
internal static class HypreFluxSolver
{
    private const string Prefix = "sigma_";

    private const string Additive = "12";
    private const string L1Jacobi = "1";

    // HMIS coarsening, one aggressive level or none, l1-Jacobi, extended+i interpolation with 4 entries in a row.
    private const string Cheap = "10,1,18,6,4";
    private const string Plain = "10,0,18,6,4";

    public static bool IsAskedFor => Options.HasPrefix(Prefix);

    /// <summary>Collective. AMS in 2D, where RT_0 is Nédélec's space turned by 90 degrees, and ADS in 3D.</summary>
    public static BlockSolver For(Space space, DeRham maps, SparseRows rows) =>
        new(space.World, rows, 1, Prefix, solver =>
        {
            (int dimension, Pc preconditioner) = (space.Mesh.Dimension, solver.Preconditioner);
            Mat From(int entities, SparseRows map) =>
                solver.Own(map.ToMatrix(space.World.Native, space.EntitiesOf(entities).OwnedCount));
            Mat[] ByAxis(Moments moments, Func<int, double> factor) =>
                [.. Enumerable.Range(0, dimension).Select(axis => From(0, moments.ToRows(axis, factor)))];

            (string, string)[] common = [("print_level", "0"), ("cycle_type", Additive), ("relax_type", L1Jacobi)];
            if (dimension == 2)
            {
                solver.Choose("ams", [.. common, ("amg_alpha_options", Cheap), ("amg_beta_options", Plain)]);
            }
            else
            {
                solver.Choose("ads", [.. common, ("ams_cycle_type", Additive), ("amg_options", Cheap), ("ams_options", Cheap)]);
                preconditioner.SetDiscreteCurl(From(1, maps.Curl.ToRows()));

                // PETSc 3.18 insists on coordinates, though hypre reads none when it has the interpolations.
                preconditioner.SetCoordinates(dimension, new double[dimension * space.Vertices.OwnedCount]);
            }

            preconditioner.SetDiscreteGradient(From(0, new Coboundary(space, 1).ToRows()));
            double unit = Bounds.Of(space.Mesh).LongestSide;
            Mat[]? toFaces = dimension == 3 ? ByAxis(maps.OnFacets, _ => 1 / (unit * unit)) : null;

            // Constant fields have no curl, so ADS's coarsest matrices can be exactly zero, which hypre refuses. A jitter
            // prevents it.
            (int[] ends, long[] ids) = (space.EntitiesOf(1).Vertices, space.Mesh.VertexIds);
            double Jittered(int edge) => (1 + 1e-6 * (ids[ends[2 * edge]] % 7 - ids[ends[2 * edge + 1]] % 5)) / unit;
            preconditioner.SetInterpolations(dimension, toFaces, ByAxis(maps.OnEdges, Jittered));
        });
}
