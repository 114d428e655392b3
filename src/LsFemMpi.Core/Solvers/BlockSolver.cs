using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using Petsc.Net;

namespace LsFemMpi.Solvers;

/// <summary>One cycle of hypre's AMG on a lowest-order block. All members are collective.</summary>
internal sealed class BlockSolver : IDisposable
{
    // Below this many rows there is nothing to coarsen.
    private const int FewestRowsForMultigrid = 20;

    // The higher orders and the coupling of u and sigma set CG's steps, so the cheapest cycles are the fastest overall.
    private const string Additive = "12";
    private const string L1Jacobi = "1";

    // HMIS coarsening, one aggressive level or none, l1-Jacobi, extended+i interpolation with 4 entries in a row.
    private const string Cheap = "10,1,18,6,4";
    private const string Plain = "10,0,18,6,4";

    private readonly Communicator world;
    private readonly List<IDisposable> owned = [];
    private readonly Mat matrix;
    private readonly Vec input;
    private readonly Vec output;
    private readonly Pc preconditioner;

    private BlockSolver(Communicator world, SparseRows rows, int blockSize, string prefix, Action<BlockSolver, Pc> configure)
    {
        this.world = world;
        Input = GC.AllocateArray<double>(rows.Count, pinned: true);
        Output = GC.AllocateArray<double>(rows.Count, pinned: true);
        input = Own(Vec.Over(world.Native, Input, 0, rows.Count));
        output = Own(Vec.Over(world.Native, Output, 0, rows.Count));
        matrix = Own(rows.ToMatrix(world.Native, rows.Count, blockSize));
        matrix.MarkPositiveDefinite();
        preconditioner = NewPreconditioner(prefix);
        if (world.Sum((long)rows.Count) >= FewestRowsForMultigrid && TrySetUp(configure))
            return;
        preconditioner = NewPreconditioner(prefix + "direct_");
        Factorization.Configure(preconditioner);
        preconditioner.SetUp();
    }

    public double[] Input { get; }

    public double[] Output { get; }

    /// <summary>BoomerAMG on the P_1 block of u.</summary>
    public static BlockSolver ForU(Space space, SparseRows rows) =>
        new(space.World, rows, space.Components, "u_", (_, preconditioner) =>
        {
            // A solid's bending modes do not survive aggressive coarsening, nor very small coarse grids.
            bool isScalar = space.Components == 1;
            Choose(
                preconditioner,
                "u_",
                "boomeramg",
                ("coarsen_type", "HMIS"),
                ("interp_type", "ext+i"),
                ("P_max", "4"),
                ("max_coarse_size", isScalar ? "9" : "60"),
                ("no_CF", "true"),
                ("agg_nl", isScalar ? "1" : "0"),
                ("relax_type_down", "l1-Gauss-Seidel"),
                ("relax_type_up", "backward-l1-Gauss-Seidel"));
        });

    /// <summary>AMS in 2D, where RT_0 is Nédélec's space turned by 90 degrees, and ADS in 3D, on one row of sigma.</summary>
    public static BlockSolver ForSigma(Space space, SparseRows rows) =>
        new(space.World, rows, 1, "sigma_", (solver, preconditioner) =>
        {
            int dimension = space.Mesh.Dimension;
            double unit = Bounds.Of(space.Mesh).LongestSide;
            Mat From(int entities, SparseRows map) =>
                solver.Own(map.ToMatrix(space.World.Native, space.EntitiesOf(entities).OwnedCount));
            Mat[] ByAxis(Func<Space, int, double, SparseRows> map) =>
                [.. Enumerable.Range(0, dimension).Select(axis => From(0, map(space, axis, unit)))];

            (string, string)[] common = [("print_level", "0"), ("cycle_type", Additive), ("relax_type", L1Jacobi)];
            if (dimension == 2)
            {
                Choose(preconditioner, "sigma_", "ams", [.. common, ("amg_alpha_options", Cheap), ("amg_beta_options", Plain)]);
            }
            else
            {
                (string, string)[] own = [("ams_cycle_type", Additive), ("amg_options", Cheap), ("ams_options", Cheap)];
                Choose(preconditioner, "sigma_", "ads", [.. common, .. own]);
                preconditioner.SetDiscreteCurl(From(1, DeRham.Curl(space)));

                // PETSc 3.18 insists on coordinates, though hypre reads none when it has the interpolations.
                preconditioner.SetCoordinates(dimension, new double[dimension * space.Vertices.OwnedCount]);
            }

            preconditioner.SetDiscreteGradient(From(0, DeRham.Gradient(space)));
            Mat[]? toFaces = dimension == 3 ? ByAxis(DeRham.ThroughFaces) : null;
            preconditioner.SetInterpolations(dimension, toFaces, ByAxis(DeRham.AlongEdges));
        });

    /// <summary>Approximately solves for <see cref="Input"/>, into <see cref="Output"/>.</summary>
    public void Apply() => preconditioner.Apply(input, output);

    public void Dispose()
    {
        owned.Reverse();
        owned.ForEach(item => item.Dispose());
        owned.Clear();
    }

    // The user's options win over these.
    private static void Choose(Pc preconditioner, string prefix, string method, params (string Name, string Value)[] options)
    {
        preconditioner.SetHypreType(method);
        using IDisposable defaults = Options.Defaults(
            Array.ConvertAll(options, option => ($"{prefix}pc_hypre_{method}_{option.Name}", option.Value)));
        preconditioner.SetFromOptions();
    }

    private T Own<T>(T item)
        where T : IDisposable
    {
        owned.Add(item);
        return item;
    }

    private Pc NewPreconditioner(string prefix)
    {
        Pc result = Own(new Pc(world.Native, prefix));
        result.SetOperator(matrix);
        return result;
    }

    // hypre reports an empty row of a coarse matrix only after it has finished, and only on the ranks that hold one.
    private bool TrySetUp(Action<BlockSolver, Pc> configure)
    {
        preconditioner.SetType("hypre");
        configure(this, preconditioner);
        bool failed = false;
        try
        {
            preconditioner.SetUp();
        }
        catch (PetscException)
        {
            Hypre.ClearErrors();
            failed = true;
        }

        return !world.Any(failed);
    }
}
