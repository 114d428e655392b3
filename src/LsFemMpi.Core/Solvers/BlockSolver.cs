using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using Petsc.Net;

namespace LsFemMpi.Solvers;

/// <summary>One cycle of hypre's AMG on a lowest-order block. All members are collective.</summary>
internal sealed class BlockSolver : IDisposable
{
    // Below this many rows a factorisation is as cheap, and hypre's auxiliary problems can be too small for it to set up.
    private const int FewestRowsForMultigrid = 20;

    // The higher orders and the coupling of u and sigma set CG's steps, so the cheapest cycles are the fastest overall.
    private const string Additive = "12";
    private const string L1Jacobi = "1";

    // HMIS coarsening, one aggressive level, l1-Jacobi, extended+i interpolation with 4 entries in a row.
    private const string CheapAmg = "10,1,18,6,4";

    private readonly Communicator world;
    private readonly List<IDisposable> owned = [];
    private readonly Mat matrix;
    private readonly Vec input;
    private readonly Vec output;
    private readonly Pc preconditioner;

    private BlockSolver(Communicator world, SparseRows rows, int blockSize, string prefix, Action<BlockSolver, Pc> configure)
    {
        this.world = world;
        (Input, Output) = (GC.AllocateArray<double>(rows.Count, pinned: true), GC.AllocateArray<double>(rows.Count, pinned: true));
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
    public static BlockSolver ForU(Space space, SparseRows rows) => new(space.World, rows, space.Components, "u_", (_, preconditioner) =>
    {
        preconditioner.SetHypreType("boomeramg");
        using IDisposable defaults = Options.Defaults(
            ("u_pc_hypre_boomeramg_coarsen_type", "HMIS"),
            ("u_pc_hypre_boomeramg_interp_type", "ext+i"),
            ("u_pc_hypre_boomeramg_P_max", "4"),
            ("u_pc_hypre_boomeramg_max_coarse_size", space.Components == 1 ? "9" : "60"),
            ("u_pc_hypre_boomeramg_no_CF", "true"),
            ("u_pc_hypre_boomeramg_agg_nl", space.Components == 1 ? "1" : "0"),
            ("u_pc_hypre_boomeramg_relax_type_down", "l1-Gauss-Seidel"),
            ("u_pc_hypre_boomeramg_relax_type_up", "backward-l1-Gauss-Seidel"));
        preconditioner.SetFromOptions();
    });

    /// <summary>AMS in 2D, where RT_0 is Nédélec's space turned by 90 degrees, and ADS in 3D, on one row of sigma.</summary>
    public static BlockSolver ForSigma(Space space, SparseRows rows) => new(space.World, rows, 1, "sigma_", (solver, preconditioner) =>
    {
        int dimension = space.Mesh.Dimension;
        double unit = Bounds.Of(space.Mesh).LongestSide;
        Mat FromVertices(SparseRows map) => solver.Own(map.ToMatrix(space.World.Native, space.Vertices.OwnedCount));
        Mat[] ByAxis(Func<Space, int, double, SparseRows> map) => [.. Enumerable.Range(0, dimension).Select(axis => FromVertices(map(space, axis, unit)))];
        preconditioner.SetHypreType(dimension == 2 ? "ams" : "ads");
        preconditioner.SetDiscreteGradient(FromVertices(DeRham.Gradient(space)));
        if (dimension == 3)
        {
            preconditioner.SetDiscreteCurl(solver.Own(DeRham.Curl(space).ToMatrix(space.World.Native, space.EntitiesOf(1).OwnedCount)));

            // PETSc 3.18 insists on coordinates, though hypre reads none when it has the interpolations.
            preconditioner.SetCoordinates(dimension, new double[dimension * space.Vertices.OwnedCount]);
        }

        preconditioner.SetInterpolations(dimension, dimension == 3 ? ByAxis(DeRham.ThroughFaces) : null, ByAxis(DeRham.AlongEdges));
        (string Name, string Value)[] options = dimension == 2
            ? [("ams_print_level", "0"), ("ams_cycle_type", Additive), ("ams_relax_type", L1Jacobi), ("ams_amg_alpha_options", CheapAmg), ("ams_amg_beta_options", "10,0,18,6,4")]
            : [("ads_print_level", "0"), ("ads_cycle_type", Additive), ("ads_relax_type", L1Jacobi), ("ads_ams_cycle_type", Additive), ("ads_amg_options", CheapAmg), ("ads_ams_options", CheapAmg)];
        using IDisposable defaults = Options.Defaults([.. options.Select(option => ("sigma_pc_hypre_" + option.Name, option.Value))]);
        preconditioner.SetFromOptions();
    });

    /// <summary>Approximately solves for <see cref="Input"/>, into <see cref="Output"/>.</summary>
    public void Apply() => preconditioner.Apply(input, output);

    public void Dispose()
    {
        owned.Reverse();
        owned.ForEach(item => item.Dispose());
        owned.Clear();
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
