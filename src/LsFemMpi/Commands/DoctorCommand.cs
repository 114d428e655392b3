using System.Runtime;
using System.Runtime.InteropServices;
using LsFemMpi.Cli.Reporting;
using LsFemMpi.Formulas;
using LsFemMpi.Output;
using LsFemMpi.Parallel;

namespace LsFemMpi.Cli.Commands;

internal sealed class DoctorCommand : ExplainedCommand
{
    private static readonly string[] Libraries =
        ["libmpi.", "libmpich", "libmpi_cray", "libpetsc", "libHYPRE", "libmetis.", "blas"];

    private static readonly string[] ThreadCounters =
        ["openblas_get_num_threads", "MKL_Get_Max_Threads", "bli_thread_get_num_threads", "omp_get_max_threads"];

    public DoctorCommand(string[] petscOptions)
        : base("doctor", "Check the libraries and the launcher, with a small solve on all ranks.") => SetAction(_ =>
        {
            // Such a launch may end within MPI, before anything else can be said.
            if (Launch.LacksPmi && Environment.GetEnvironmentVariable("SLURM_PROCID") == "0")
                Messages.Warning("srun offers these tasks no PMI, which MPI needs to join them. Try 'srun --mpi=pmix'.");
            return ParallelSession.Run(petscOptions, verbose: true, Examine);
        });

    public override string Epilogue => """
        Examples:
          mpiexec -n 4 LsFemMpi doctor
          srun --mpi=pmix -N 2 -n 8 LsFemMpi doctor

        Start it as you would start a run. Exit codes: 0 all is well; 1 something is wrong, and the message says what.
        """;

    private static int Examine(ParallelRuntime runtime, Communicator world)
    {
        // Separate jobs all take themselves for rank 0. The launcher's first speaks for them.
        if (Launch.Mismatch(world.Size) is { } mismatch)
        {
            if (!Launch.IsFirstRank)
                return ExitCode.Finished;
            Describe(Show, world);
            Messages.Error(mismatch);
            return ExitCode.Crashed;
        }

        Action<string, string> show = world.IsRoot ? Show : (_, _) => { };
        Describe(show, world);
        string?[] faults = [CheckThreads(show, world), CheckSolve(show, runtime, 2), CheckSolve(show, runtime, 3)];
        foreach (string fault in faults.OfType<string>().Where(_ => world.IsRoot))
            Messages.Error(fault);
        if (faults.Any(fault => fault is not null))
            return ExitCode.Crashed;
        show("verdict", "all is well");
        return ExitCode.Finished;
    }

    private static void Show(string name, string value) => Console.WriteLine(Messages.Printable($"{name,-10}{value}"));

    private static void Describe(Action<string, string> show, Communicator world)
    {
        foreach (var (name, version) in Provenance.Here([]).Versions)
            show(name, version);
        show("indices", $"{Petsc.Net.Petsc.IndexBits} bits in PETSc");
        show("runtime", RuntimeEnvironment.GetRuntimeDirectory());
        IEnumerable<string> paths =
            File.ReadLines("/proc/self/maps").Where(line => line.Contains('/')).Select(line => line[line.IndexOf('/')..]);
        foreach (string path in paths.Distinct().Where(IsLibrary).Order(StringComparer.Ordinal))
            show("library", path);

        (long narrowest, long widest) = (world.Min((long)Kernel.VectorBits), world.Max((long)Kernel.VectorBits));
        show(
            "SIMD", $"{narrowest}{(widest > narrowest ? $" to {widest}" : "")} bits on {RuntimeInformation.ProcessArchitecture}");
        Placement placement = Placement.Of(world);
        show("ranks", $"{world.Size} on {placement.Hosts} host{(placement.Hosts > 1 ? "s" : "")}"
            + (placement.IsOversubscribed ? ", oversubscribed: they share processors, and so run slowly" : ""));
        show("traffic",
            world.All(Traffic.SoFar(world) is not null) ? "counted" : "not counted: another library takes MPI's calls first");
    }

    private static bool IsLibrary(string path) => !path.StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal)
        && Array.Exists(Libraries, Path.GetFileName(path).Contains);

    private static unsafe string? CheckThreads(Action<string, string> show, Communicator world)
    {
        // A search from our PETSc library also finds what PETSc depends on.
        nint petsc = NativeLibrary.Load(Path.Combine(AppContext.BaseDirectory, NativeDependency.Petsc.File));
        long threads = 1;
        foreach (string name in ThreadCounters)
        {
            if (NativeLibrary.TryGetExport(petsc, name, out nint counter))
                threads = Math.Max(threads, ((delegate* unmanaged<int>)counter)());
        }

        threads = world.Max(threads);
        bool collects = world.Any(GCSettings.IsServerGC || GCSettings.LatencyMode != GCLatencyMode.Batch);
        show("threads", $"{threads} for BLAS and OpenMP; the garbage collector has {(collects ? "its own" : "none of its own")}");
        return threads > 1
            ? $"A rank would use {threads} threads. Unset OMP_NUM_THREADS, OPENBLAS_NUM_THREADS and their like, or set them to 1."
            : collects ? "The garbage collector would use further cores. Unset DOTNET_gcServer and DOTNET_gcConcurrent."
            : null;
    }

    // The solution lies in the space, and the meshes are large enough to go through hypre's solvers.
    private static string? CheckSolve(Action<string, string> show, ParallelRuntime runtime, int dimension)
    {
        Problem problem = new Problem("doctor")
            .Set("system", "heat").Set("parameters.kappa", 1).Set("solver.linear", "amg")
            .Set("mesh.shape", dimension == 2 ? "square" : "cube").Set("mesh.divisions", dimension == 2 ? 64 : 10)
            .Set("exact.u", "x*x + x*y").Set("exact.manufactured", true).Set("boundaries.all.u", "exact");
        using Solution solution = Simulation.Run(problem, runtime.World);
        if (solution.Result is not { Status: RunStatus.Finished, Levels: [var level] })
            return $"The solve in {dimension}D failed. {solution.Result.Message}";
        show($"{dimension}D solve", $"{level.Dofs} unknowns, {level.LinearIterations} CG steps, error {level.Error:0.0e+00}");
        return level.Error < 1e-6
            ? null
            : $"The solve in {dimension}D has a wrong answer. Check that PETSc was built with this MPI.";
    }
}
