using LsFemMpi.Parallel;
using LsFemMpi.Systems;

namespace LsFemMpi.Adaptivity;

/// <summary>Runs a study: solve, estimate, mark and refine, for each time step. All members are collective.</summary>
internal sealed class StudyRun : IDisposable
{
    private const string SmoothName = "smooth_residual";

    private readonly Study study;
    private readonly Communicator world;
    private readonly IRunObserver observer;
    private readonly Phases phases;
    private readonly RunRecord record;
    private readonly LevelSolver solver;
    private readonly Refiner refiner;
    private readonly Soundness soundness;
    private Level level;
    private string? shortfall;
    private bool hasFinishedALevel;

    /// <summary>Sets a run up. With <paramref name="earlier"/>, <see cref="Resume"/> must follow.</summary>
    /// <exception cref="InputException">The problem is wrong.</exception>
    public StudyRun(Study study, Communicator world, IRunObserver observer, Phases phases, Progress? earlier)
    {
        (this.study, this.world, this.observer, this.phases) = (study, world, observer, phases);
        record = new RunRecord(study, world, phases);
        solver = new LevelSolver(study.Solver, phases, observer.Note);
        refiner = new Refiner(study.Refinement, solver, study.Solver.Linear, phases);
        soundness = new Soundness(study.Solver, phases, Warn);
        level = Setup.FirstLevel(study, world, phases, Warn, earlier is null ? null : DomainScales.From(earlier.Carried));
    }

    /// <summary>The level in hand: before <see cref="Run"/>, the first.</summary>
    public Level Current => level;

    /// <summary>The last level that was solved.</summary>
    public ILevelView? Last { get; private set; }

    /// <summary>The latest place from which the run could go on.</summary>
    public (Level Level, Progress Progress)? Foothold { get; private set; }

    /// <summary>Makes <see cref="Run"/> go on from where an earlier run of the same physics stood.</summary>
    public void Resume(Level saved, Progress earlier)
    {
        record.Resume(earlier.Result);
        (refiner.Meshes, shortfall) = (earlier.Meshes, earlier.Shortfall);
        soundness.FormerSmooth = earlier.Carried.GetValueOrDefault(SmoothName, double.NaN);
        saved = solver.Resume(saved, earlier.Carried);
        if (earlier.IsReported)
            record.ReadOff(saved);
        (Last, Foothold) = (earlier.IsReported ? saved : null, (saved, earlier));
        level = earlier.IsSolved ? saved : saved with { Solution = saved.CopyOfSolution() };
    }

    /// <exception cref="InputException">A formula is not finite.</exception>
    public RunResult Run()
    {
        try
        {
            if (study.Time is null || Foothold is not null)
                Converge(Foothold?.Progress);
            if (study.Time is not null)
                March(study.Time);
            if (study.Overkill)
            {
                using Phases.Scope phase = phases.Enter("overkill");
                new Overkill(solver, refiner, record, observer.Note, Warn).Compare(level);
            }

            return record.Finish(shortfall is null ? RunStatus.Finished : RunStatus.ToleranceNotReached, shortfall);
        }
        catch (SolverException failure)
        {
            return record.Finish(
                RunStatus.Failed,
                $"With {Position()}, {failure.Message}. Check that the problem has a solution; "
                + "a first guess in initial.u, a smaller load or solver.linear = \"direct\" may help."
                + (level.Forms.Model.MayLock ? " So may leaving out omega, with which slender parts lock." : ""));
        }
        catch (StopException)
        {
            string advice = hasFinishedALevel ? "" : " No level was finished; if that repeats, give it more time or more ranks.";
            return record.Finish(RunStatus.Interrupted, $"Stopped on request, with {Position()}.{advice}");
        }
        finally
        {
            solver.Dispose();
        }
    }

    public void Dispose() => solver.Dispose();

    private void March(TimeSettings time)
    {
        FinishStep();
        while (time.After(level.Moment.Time) is { } moment)
        {
            level = level with
            {
                Moment = moment,
                Solution = level.CopyOfSolution(),
                Previous = level.Previous is null ? null : level.Solution,
            };
            Converge(from: null);
            FinishStep();
        }
    }

    // Solves at one time, from its start or from where an earlier run stood.
    private void Converge(Progress? from)
    {
        if (study.Refinement.Mode == RefinementMode.InexactNewton && from is null or { Inexact: not null })
            level = new InexactNewton(study, solver, refiner, record, observer.Note).Iterate(level, from?.Inexact, FinishLevel);
        if (from is not { IsSolved: true })
            Solve();
        while (!refiner.IsAccurate(level.Estimate!) && refiner.Next(level, level.Estimate!.Indicators) is { } refinement)
        {
            world.StopIfAsked();
            level = refiner.Carry(level, refinement);
            Solve();
        }

        soundness.CheckLast(level, solver);
        shortfall ??= refiner.Shortfall(level);
    }

    private void Solve()
    {
        try
        {
            world.StopIfAsked();
            Level solved = solver.Solve(level);
            soundness.Check(solved, solver);
            level = FinishLevel(solved, inexact: null);
        }
        catch (StopException) when (!hasFinishedALevel)
        {
            // Going back to the last level repeats the run exactly. But then a level that outlasts a job would never end.
            Foothold = (level, ProgressAt(level, isSolved: false, inexact: null));
            throw;
        }
    }

    private Level FinishLevel(Level solved, InexactStep? inexact)
    {
        if (study.Overkill)
            solved = solved with { Earlier = [.. solved.Earlier, solved.CopyOfSolution()] };
        record.AddLevel(solved, solver.TakeCounts(), solver.Floor);
        Progress progress = ProgressAt(solved, isSolved: inexact is null, inexact);
        (Last, Foothold, hasFinishedALevel) = (solved, (solved, progress), true);
        using (phases.Enter("output"))
            observer.LevelFinished(progress, solved);
        return solved;
    }

    private void FinishStep()
    {
        record.AddTimeStep(level);
        using (phases.Enter("output"))
            observer.StepFinished(record.ResultSoFar(), level);
    }

    private Progress ProgressAt(Level state, bool isSolved, InexactStep? inexact)
    {
        Dictionary<string, double> carried = solver.Carried;
        carried.Add(SmoothName, soundness.FormerSmooth);
        foreach ((string name, double value) in state.Forms.Model.Scales.ByName)
            carried.Add(name, value);
        return new(record.ResultSoFar(), refiner.Meshes, shortfall, isSolved, inexact, carried);
    }

    private string Position() => $"{level.Space.GlobalSize} unknowns{(level.Time is { } now ? $" at t = {now:G6}" : "")}";

    private void Warn(string message)
    {
        if (record.AddWarning(message))
            observer.Warn(message);
    }
}
