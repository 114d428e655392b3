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

    private readonly Option<bool> resume = new("--resume") { Description = "Go on from the folder's checkpoint, if it has one." };
    private readonly Option<bool> fresh =
        new("--fresh") { Description = "Start again, even over an unfinished run's checkpoint." };
    private readonly Option<string?> wallTime = new("--wall-time")
    {
        Description =
            "Stop with a checkpoint after this time, as in 90m or 1:30:00. Without it, shortly before a Slurm job's limit.",
        HelpName = "TIME",
    };

    public RunCommand(string[] petscOptions)
        : base("run", "Solve a problem, on as many ranks as mpiexec starts.")
    {
        this.petscOptions = petscOptions;
        problemArguments = new ProblemArguments(this);
        Add(output);
        Add(resume);
        Add(fresh);
        Add(wallTime);
        Add(quiet);
        Add(verbose);
        SetAction(parsed =>
        {
            if (parsed.GetValue(resume) && parsed.GetValue(fresh))
                throw new InputException("--resume goes on from a checkpoint, and --fresh discards it. Give one of the two.");
            CancellationToken stop = StopRequests.Listen(Budget(parsed.GetValue(wallTime)));
            Func<Communicator, Problem> read = problemArguments.StartReading(parsed);
            return ParallelSession.Run(
                petscOptions, parsed.GetValue(verbose), (runtime, world) => Solve(parsed, read(world), runtime, world, stop));
        });
    }

    public override string Epilogue => """
        Examples:
          mpiexec -n 4 LsFemMpi run problem.toml --set order=3 --output results/cubic
          LsFemMpi run heat-lshape -- -ksp_monitor

        Options after -- go to PETSc, as those in PETSC_OPTIONS do, and win over the program's own.
        Exit codes: 0 finished; 2 bad input; 3 a solver failed or the tolerance was not reached;
        75 stopped by SIGUSR1, SIGTERM, Ctrl-C or the wall time, with a checkpoint; 1 anything else.
        """;

    private static TimeSpan? Budget(string? text) => text is null ? null : WallTime.Parse(text)
        ?? throw new InputException($"--wall-time {text}: write a time with its unit, as in 45s, 90m or 1.5h, or as in 1:30:00.");

    private int Solve(ParseResult parsed, Problem problem, ParallelRuntime runtime, Communicator world, CancellationToken stop)
    {
        if (Output.Report.RunCharts.AreDrawnHere(world))
            _ = Task.Run(Output.Report.Charts.WarmUp, CancellationToken.None);
        if (Launch.Mismatch(world.Size) is { } mismatch && Launch.IsFirstRank)
            Messages.Warning(mismatch);
        string folder = parsed.GetValue(output) ?? ProblemArguments.DefaultFolder(problem);
        var phases = new Phases();
        using var progress = new ProgressLine(phases, isShown: world.IsRoot && !parsed.GetValue(quiet) && Launch.HasTerminal);
        RunReport? report = world.IsRoot && !parsed.GetValue(quiet)
            ? new RunReport(progress, problem.Draft.Resolve(), world.Size, parsed.GetValue(verbose))
            : null;
        using Solution solution = Simulation.Run(problem, runtime.World, new RunOptions
        {
            OutputFolder = folder,
            Resume = parsed.GetValue(resume),
            Fresh = parsed.GetValue(fresh),
            Stop = stop,
            PetscOptions = petscOptions,
            OnLevel = report is null ? null : report.AddLevel,
            OnNote = report is null ? null : report.AddNote,
            OnWarning = world.IsRoot ? warning => progress.Interrupt(() => Messages.Warning(warning)) : null,
            Phases = phases,
        });

        progress.Dispose();
        string attempt = Output.LastAttempt.In(folder);
        bool isSetAside = solution.Result.Levels.Count == 0 && File.Exists(Path.Combine(attempt, Output.OutputFolder.Result));
        report?.Close(solution.Result, isSetAside ? attempt : folder);
        if (report is not null && !problemArguments.NamesAProblem(parsed))
            Console.WriteLine(HowToGoOn);
        string unused = string.Join(", ", runtime.UnusedPetscOptions());
        if (world.IsRoot && unused.Length > 0)
            Messages.Warning($"PETSc did not use {unused}. Check the spelling, and solver.linear.");
        if (solution.Result.Status == RunStatus.Finished)
            return ExitCode.Finished;
        if (solution.Result.Status == RunStatus.Interrupted)
        {
            // Without a checkpoint of its own, --resume would find that of the earlier run.
            bool startsAgain = isSetAside && !File.Exists(new Output.Checkpoints.CheckpointFiles(attempt).ManifestPath);
            string advice = startsAgain ? "The same command starts it again." : "The same command with --resume goes on.";
            if (world.IsRoot)
                Messages.Warning($"{solution.Result.Message} {advice}");
            return ExitCode.Interrupted;
        }

        if (world.IsRoot)
            Messages.Error($"{problem.Draft.Source.Label}: {solution.Result.Message}");
        return ExitCode.NotSolved;
    }
}
