using System.CommandLine;
using LsFemMpi.Cli.Reporting;
using LsFemMpi.Parallel;

namespace LsFemMpi.Cli.Commands;

internal sealed class RunCommand : ExplainedCommand
{
    private const string HowToGoOn = $"""

        That was the built-in example {ProblemArguments.DefaultExample}. To go on:
          LsFemMpi examples                    list the built-in examples
          LsFemMpi new NAME                    copy one out to start from
          mpiexec -n 4 LsFemMpi run NAME.toml  solve it on 4 ranks
          LsFemMpi --help
        """;

    private readonly string[] petscOptions;
    private readonly ProblemArguments problemArguments;
    private readonly Option<bool> quiet = new("--quiet", "-q") { Description = "Print only warnings and errors." };
    private readonly Option<bool> verbose = new("--verbose", "-v") { Description = "Add balance, memory and time by phase." };
    private readonly Option<string?> output = new("--output", "-o")
    {
        Description = "The folder for the results. Without it, results/<problem name>.",
        HelpName = "DIR",
    };

    public RunCommand(string[] petscOptions)
        : base("run", "Solve a problem, on as many ranks as mpiexec starts.")
    {
        this.petscOptions = petscOptions;
        problemArguments = new ProblemArguments(this);
        Add(output);
        Add(quiet);
        Add(verbose);
        SetAction(parsed =>
        {
            Func<Communicator, Problem> read = problemArguments.StartReading(parsed);
            return ParallelSession.Run(
                petscOptions, parsed.GetValue(verbose), (runtime, world) => Solve(parsed, read(world), runtime, world));
        });
    }

    public override string Epilogue => """
        Examples:
          mpiexec -n 4 LsFemMpi run problem.toml --set order=3 --output results/cubic
          LsFemMpi run heat-lshape -- -ksp_monitor

        Options after -- go to PETSc, as those in PETSC_OPTIONS do, and win over the program's own.
        Exit codes: 0 finished; 2 bad input; 3 a solver failed or the tolerance was not reached; 1 anything else.
        """;

    private int Solve(ParseResult parsed, Problem problem, ParallelRuntime runtime, Communicator world)
    {
        string folder = parsed.GetValue(output) ?? Path.Combine("results", problem.Name);
        var phases = new Phases();
        using var progress = new ProgressLine(phases, isShown: world.IsRoot && !parsed.GetValue(quiet) && Launch.HasTerminal);
        RunReport? report = world.IsRoot && !parsed.GetValue(quiet)
            ? new RunReport(progress, problem.Draft.Resolve(), world.Size, parsed.GetValue(verbose))
            : null;
        using Solution solution = Simulation.Run(problem, runtime.World, new RunOptions
        {
            OutputFolder = folder,
            PetscOptions = petscOptions,
            OnLevel = report is null ? null : report.AddLevel,
            OnNote = report is null ? null : report.AddNote,
            OnWarning = world.IsRoot ? warning => progress.Interrupt(() => Messages.Warning(warning)) : null,
            Phases = phases,
        });

        progress.Dispose();
        report?.Close(solution.Result, folder);
        if (report is not null && !problemArguments.NamesAProblem(parsed))
            Console.WriteLine(HowToGoOn);
        string unused = string.Join(", ", runtime.UnusedPetscOptions());
        if (world.IsRoot && unused.Length > 0)
            Messages.Warning($"PETSc did not use {unused}. Check the spelling, and solver.linear.");
        if (solution.Result.Status == RunStatus.Finished)
            return ExitCode.Finished;
        if (world.IsRoot)
            Messages.Error($"{problem.Draft.Source.Label}: {solution.Result.Message}");
        return ExitCode.NotSolved;
    }
}
