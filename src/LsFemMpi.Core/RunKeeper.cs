using LsFemMpi.Output;
using LsFemMpi.Output.Checkpoints;
using LsFemMpi.Output.Vtk;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;
using LsFemMpi.Solvers;
using LsFemMpi.Studies;

namespace LsFemMpi;

/// <summary>Passes a run's progress on to its files, its checkpoints and the caller. All members are collective.</summary>
internal sealed class RunKeeper : IRunObserver
{
    private readonly Communicator world;
    private readonly ResolvedProblem problem;
    private readonly RunOptions options;
    private readonly Provenance? provenance;
    private readonly RunFiles? files;
    private readonly Checkpointing? checkpoints;
    private readonly Checkpointing? attemptCheckpoints;
    private readonly Checkpointing? resumed;
    private readonly Manifest? saved;
    private bool isAttemptDeleted;

    /// <exception cref="InputException">The folder cannot be written, or its checkpoint is in the way or of no use.</exception>
    public RunKeeper(Communicator world, ResolvedProblem problem, RunOptions options)
    {
        (this.world, this.problem, this.options) = (world, problem, options);
        if (options.OutputFolder is { } folder)
        {
            checkpoints = new Checkpointing(world, folder, problem, Warn);
            provenance = Provenance.Here(options.PetscOptions) with { Placement = Placement.Of(world) };
            files = new RunFiles(world, folder, problem, provenance) { OnReplace = checkpoints.DiscardEarlier };
            attemptCheckpoints = new Checkpointing(world, LastAttempt.In(folder), problem, Warn);
            if (options.Resume)
            {
                // The last attempt is the later run. But the earlier one may be taken further too, if its keys are given.
                resumed = !attemptCheckpoints.HasSameKeys() && checkpoints.HasSameKeys() ? checkpoints : attemptCheckpoints;
                saved = resumed.Find() ?? (resumed = checkpoints).Find();
            }
            else if (!options.Fresh)
            {
                attemptCheckpoints.ProtectUnfinished();
                checkpoints.ProtectUnfinished();
            }
        }

        foreach (string warning in problem.Warnings)
            Warn(warning);
    }

    /// <summary>Where the run that is to be resumed stood.</summary>
    public RunState? Earlier => saved?.State;

    public void Warn(string message) => options.OnWarning?.Invoke(message);

    public void Note(string message) => options.OnNote?.Invoke(message);

    /// <summary>Takes a run that has been set up to where the checkpoint stands, if it is to resume.</summary>
    public void Begin(StudyRun run)
    {
        checkpoints?.Begin(run.Current.Mesh);
        if (saved is null)
        {
            if (options.Resume)
                Note("There is no checkpoint, so the run starts from the beginning.");
            return;
        }

        Level first = run.Current;
        if (resumed != checkpoints)
            resumed!.Begin(first.Mesh);

        // Without a level, the files are those of a new run.
        if (saved.State.Result.Levels.Count > 0)
            files!.Resume(saved.State.Result, saved.Fields);
        else if (problem.Study.Time is not null)
            StepFinished(saved.State.Result, first);
        run.Resume(new RestartPoint(resumed!.Load(saved, first), saved.State));
        foreach (LevelResult level in saved.State.Result.Levels)
            options.OnLevel?.Invoke(level);
        Note($"Resumed from the checkpoint with {run.Current.Space.GlobalSize} unknowns.");
    }

    public void LevelFinished(RestartPoint point)
    {
        files?.LevelFinished(Complete(point.State.Result), () => Sampling.Of(point.Level), fields =>
            checkpoints!.LevelFinished(point, fields));
        DeleteAttempt();
        options.OnLevel?.Invoke(point.State.Result.Levels[^1]);
    }

    public void StepFinished(RunResult soFar, Level level) =>
        files?.StepFinished(Complete(soFar), level.Time ?? 0, () => Sampling.Of(level));

    public RunResult Finish(RunResult result, StudyRun run) => Write(Complete(result), run);

    /// <summary>Ends a run that was stopped, or failed, while it was set up. There is nothing new to save.</summary>
    public RunResult EndBeforeStart(RunStatus status, string message)
    {
        RunResult soFar = Earlier?.Result ?? new RunResult { Ranks = world.Size };
        RunResult result = Complete(soFar) with { Status = status, Message = message };
        return saved is null ? Write(result, run: null) : result;
    }

    /// <summary>Not collective. See <see cref="RunFiles.Abandon"/>.</summary>
    public void Abandon(string message) => files?.Abandon(message);

    private RunResult Complete(RunResult result) => result with { Warnings = [.. problem.Warnings, .. result.Warnings] };

    private RunResult Write(RunResult result, StudyRun? run)
    {
        if (options.OutputFolder is not { } folder)
            return result;
        (RunFiles target, Checkpointing saving) = (files!, checkpoints!);
        if (result.Levels.Count == 0 && world.BroadcastValue(world.IsRoot && new OutputFolder(folder).HasResults()))
        {
            saving = attemptCheckpoints!;
            target = new RunFiles(world, LastAttempt.In(folder), problem, provenance!) { OnReplace = saving.DiscardEarlier };
            result = result with { Message = $"{result.Message} The earlier results in {folder} are kept." };
            if (run is not null)
                saving.Begin(run.FirstMesh);
        }

        Func<Snapshot>? sample = run?.Last is { } last ? () => Sampling.Of(last) : null;
        result = target.Finish(result, sample, (final, fields) =>
        {
            if (run?.RestartPoint is { } point)
                saving.RunEnded(final, point, fields);
        });
        if (target == files)
            DeleteAttempt();
        return result;
    }

    private void DeleteAttempt()
    {
        if (!isAttemptDeleted && options.OutputFolder is { } folder)
            world.OnRoot(() => LastAttempt.Delete(folder));
        isAttemptDeleted = true;
    }
}
