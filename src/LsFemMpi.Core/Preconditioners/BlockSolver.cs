using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using Petsc.Net;

namespace LsFemMpi.Preconditioners;

/// <summary>One cycle of hypre's AMG on an assembled block, or else its factorisation. All members are collective.</summary>
internal sealed class BlockSolver : IBlockCycle
{
    // Below this many rows there is nothing to coarsen.
    private const int FewestRowsForMultigrid = 20;

    // Up to so many rows, a stiffness matrix is factorised sooner than multigrid makes up for its weaker cycle.
    private const int MostFactorized2D = 200_000;
    private const int MostFactorized3D = 40_000;
    private const int CoarsestRows = 1500;

    // Regular meshes have entries of exactly a quarter of the largest, and round-off must not decide their strength.
    private const string StrongThreshold = "0.251";

    private readonly List<IDisposable> owned = [];
    private readonly string prefix;
    private readonly Mat matrix;
    private readonly Vec input;
    private readonly Vec output;

    /// <param name="world">The ranks.</param>
    /// <param name="rows">The matrix.</param>
    /// <param name="blockSize">Its unknowns at one node.</param>
    /// <param name="prefix">That of its PETSc options.</param>
    /// <param name="configure">Chooses the method, and gives it what it needs. Null for the factorisation.</param>
    public BlockSolver(Communicator world, SparseRows rows, int blockSize, string prefix, Action<BlockSolver>? configure)
    {
        this.prefix = prefix;
        Input = GC.AllocateArray<double>(rows.Count, pinned: true);
        Output = GC.AllocateArray<double>(rows.Count, pinned: true);
        input = Own(Vec.Over(world.Native, Input, 0, rows.Count));
        output = Own(Vec.Over(world.Native, Output, 0, rows.Count));
        matrix = Own(rows.ToMatrix(world.Native, rows.Count, blockSize));
        matrix.MarkPositiveDefinite();
        Preconditioner = NewPreconditioner(world, prefix);
        if (configure is not null && world.Sum((long)rows.Count) >= FewestRowsForMultigrid && world.All(TrySetUp(configure)))
            return;
        Preconditioner = NewPreconditioner(world, prefix + "direct_");
        Factorization.Configure(Preconditioner);
        using IDisposable defaults = Factorization.Defaults(prefix + "direct_");
        Preconditioner.SetUp();
    }

    public Pc Preconditioner { get; }

    public double[] Input { get; }

    public double[] Output { get; }

    /// <summary>BoomerAMG on a matrix with some unknowns at each vertex.</summary>
    public static BlockSolver ForVertices(Communicator world, SparseRows rows, string prefix, int components = 1) =>
        new(world, rows, components, prefix, solver => solver.Choose(
            "boomeramg",
            ("coarsen_type", "HMIS"),
            ("strong_threshold", StrongThreshold),
            ("interp_type", "ext+i"),
            ("P_max", "4"),
            ("max_coarse_size", components == 1 ? "9" : "60"),
            ("no_CF", "true"),
            ("agg_nl", components == 1 ? "1" : "0"),
            ("relax_type_down", "l1-Gauss-Seidel"),
            ("relax_type_up", "backward-l1-Gauss-Seidel")));

    /// <summary>PETSc's smoothed aggregation with rigid motions on a stiffness matrix in P_1, or its factorisation.</summary>
    /// <remarks>The coordinates are those of the matrix's vertices.</remarks>
    public static BlockSolver ForStiffness(Mesh mesh, SparseRows rows, Func<double[]> coordinates, bool mayFactorize)
    {
        int dimension = mesh.Dimension;
        long most = !mayFactorize ? CoarsestRows : dimension == 2 ? MostFactorized2D : MostFactorized3D;
        return new(mesh.World, rows, dimension, "u_", mesh.World.Sum((long)rows.Count) <= most ? null : solver =>
        {
            // PETSc's own factorisation of the coarsest level takes small pivots for zero, whatever their unit.
            solver.Preconditioner.SetType("gamg");
            using IDisposable defaults = Options.Defaults(
                ("u_pc_gamg_coarse_eq_limit", $"{CoarsestRows}"), ("u_mg_coarse_sub_pc_factor_zeropivot", "0"));
            solver.Preconditioner.SetFromOptions();
            solver.Preconditioner.SetCoordinates(dimension, coordinates());
            solver.Preconditioner.SetUp();
        });
    }

    public void Apply() => Preconditioner.Apply(input, output);

    /// <summary>Picks one of hypre's methods and its options. The user's options win over these.</summary>
    public void Choose(string method, params (string Name, string Value)[] options)
    {
        Preconditioner.SetType("hypre");
        Preconditioner.SetHypreType(method);
        using IDisposable defaults = Options.Defaults(
            Array.ConvertAll(options, option => ($"{prefix}pc_hypre_{method}_{option.Name}", option.Value)));
        Preconditioner.SetFromOptions();
    }

    /// <summary>Keeps a PETSc object for as long as this lives.</summary>
    public T Own<T>(T item)
        where T : IDisposable
    {
        owned.Add(item);
        return item;
    }

    public void Dispose()
    {
        owned.Reverse();
        owned.ForEach(item => item.Dispose());
        owned.Clear();
    }

    private Pc NewPreconditioner(Communicator world, string optionsPrefix)
    {
        Pc result = Own(new Pc(world.Native, optionsPrefix));
        result.SetOperator(matrix);
        return result;
    }

    // hypre reports an empty row of a coarse matrix only after it has finished, and only on the ranks that hold one.
    private bool TrySetUp(Action<BlockSolver> configure)
    {
        try
        {
            configure(this);
            Preconditioner.SetUp();
            return true;
        }
        catch (PetscException)
        {
            Hypre.ClearErrors();
            return false;
        }
    }
}
