using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Runs a study: solve, estimate, mark and refine, for each time step. All members are collective.</summary>
internal sealed class StudyRun : IDisposable
{
    private readonly Study study;
    private readonly IRunObserver observer;
    private readonly Phases phases;
    private readonly RunRecord record;
    private readonly LevelSolver solver;
    private readonly Refiner refiner;
    private Level level;
    private Level? last;

    /// <exception cref="InputException">The problem is wrong.</exception>
    public StudyRun(Study study, Communicator world, IRunObserver observer, Phases phases)
    {
        (this.study, this.observer, this.phases) = (study, observer, phases);
        record = new RunRecord(study, world, phases);
        solver = new LevelSolver(study.Solver, phases, observer.Note);
        refiner = new Refiner(study.Refinement, solver, phases);
        level = Setup.FirstLevel(study, world, phases, Warn);
    }

    /// <summary>The last level that was solved.</summary>
    public ILevelView? Last => last;

    /// <exception cref="InputException">A formula is not finite.</exception>
    public RunResult Run()
    {
        try
        {
            string? shortfall = study.Time is null ? Converge() : March(study.Time);
            if (study.Overkill)
            {
                using Phases.Scope phase = phases.Enter("overkill");
                new Overkill(solver, refiner, record, observer.Note, Warn).Compare(level);
            }

            return record.Finish(shortfall is null ? RunStatus.Finished : RunStatus.ToleranceNotReached, shortfall);
        }
        catch (SolverException failure)
        {
            string time = level.Time is { } now ? $" at t = {now:G6}" : "";
            return record.Finish(
                RunStatus.Failed,
                $"With {level.Space.GlobalSize} unknowns{time}, {failure.Message}. Check that the problem has a solution; "
                + "a first guess in initial.u, a smaller load or solver.linear = \"direct\" may help.");
        }
        finally
        {
            solver.Dispose();
        }
    }

    public void Dispose() => solver.Dispose();

    private string? March(TimeSettings time)
    {
        FinishStep();
        string? shortfall = null;

        // The last step is shorter if need be, but not by a mere rounding error.
        long steps = Math.Max(1, (long)Math.Ceiling(time.End / time.Step * (1 - 1e-9)));
        for (long step = 1; step <= steps; step++)
        {
            double now = step == steps ? time.End : step * time.Step;
            level = level with
            {
                Moment = new Moment(now, step == steps ? now - level.Moment.Time : time.Step),
                Solution = level.CopyOfSolution(),
                Previous = level.Previous is null ? null : level.Solution,
            };
            string? missed = Converge();
            shortfall ??= missed;
            FinishStep();
        }

        return shortfall;
    }

    // Solves at one time. Returns why the tolerance was missed, if it was.
    private string? Converge()
    {
        if (study.Refinement.Mode == RefinementMode.InexactNewton)
            level = new InexactNewton(study, solver, refiner, record, observer.Note).Iterate(level, FinishLevel);
        while (true)
        {
            Level solved = solver.Solve(level);
            if (solved.Estimate!.Functional > solver.Floor)
                new Soundness(study.Solver, phases, Warn).Check(solved, level, solver.Domain);
            level = FinishLevel(solved);
            if (refiner.IsAccurate(level.Estimate!) || refiner.Next(level, level.Estimate!.Indicators) is not { } refinement)
                return refiner.Shortfall(level);
            level = refiner.Carry(level, refinement);
        }
    }

    private Level FinishLevel(Level solved)
    {
        last = study.Overkill ? solved with { Earlier = [.. solved.Earlier, solved.CopyOfSolution()] } : solved;
        record.AddLevel(last, solver.TakeCounts(), solver.Floor);
        using (phases.Enter("output"))
            observer.LevelFinished(record.Result, last);
        return last;
    }

    private void FinishStep()
    {
        record.AddTimeStep(level);
        using (phases.Enter("output"))
            observer.StepFinished(record.Result, level);
    }

    private void Warn(string message)
    {
        if (record.AddWarning(message))
            observer.Warn(message);
    }
}
