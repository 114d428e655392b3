using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Runs a study: solve, estimate, mark and refine, for each time step. All members are collective.</summary>
internal sealed class StudyRun : IDisposable
{
    // An overkill solution has an estimator this much below the last level's, unless that takes this many times the unknowns.
    private const double OverkillGain = 0.1;
    private const int OverkillGrowth = 40;

    private readonly Study study;
    private readonly RefinementSettings limits;
    private readonly IRunObserver observer;
    private readonly Phases phases = new();
    private readonly RunRecord record;
    private readonly LevelSolver solver;
    private Level level;
    private Level? last;
    private int meshes = 1;
    private bool isExhausted;

    /// <exception cref="InputException">The problem is wrong.</exception>
    public StudyRun(Study study, Communicator world, IRunObserver observer)
    {
        (this.study, limits, this.observer) = (study, study.Refinement, observer);
        record = new RunRecord(study, world, phases);
        solver = new LevelSolver(study.Solver, phases, observer.Note);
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
                CompareWithOverkill();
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
        if (limits.Mode == RefinementMode.InexactNewton)
            IterateInexactly();
        while (true)
        {
            level = solver.Solve(level);
            FinishLevel();
            if (IsAccurate(level.Estimate!) || !TryRefine(level.Estimate!.Indicators))
                return Shortfall();
        }
    }

    // The paper's Algorithms 3 and 4, until the tolerance or the limits end refinement. Converge then finishes on that mesh.
    private void IterateInexactly()
    {
        double forcing = limits.Tau;
        for (int count = 0; count < study.Solver.MaxNewtonSteps && !isExhausted; count++)
        {
            (double value, double linearized, double[] indicators, Func<Level> takeStep) = solver.Linearize(level);
            bool IsEnough() => Math.Sqrt(linearized) <= Math.Max(forcing * Math.Sqrt(value), last?.Estimate is { } known ? Goal(known) : limits.Tolerance ?? 0);
            while (!IsEnough() && TryRefine(indicators))
                (value, linearized, indicators, takeStep) = solver.Linearize(level);
            record.AddNewtonStep(new NewtonStepResult(level.Space.GlobalSize, forcing, value, linearized));
            level = takeStep();
            if (IsAccurate(level.Estimate!) || isExhausted)
                return;
            FinishLevel();
            level = level with { Solution = level.CopyOfSolution() };
            forcing = Math.Min(limits.Tau * forcing, Math.Sqrt(level.Estimate!.Functional));
        }
    }

    private double Goal(Estimate estimate) =>
        Math.Max(Math.Sqrt(solver.Floor), Math.Max(limits.Tolerance ?? 0, (limits.RelativeTolerance ?? 0) * Math.Sqrt(estimate.Size)));

    private bool IsAccurate(Estimate estimate) => Math.Sqrt(estimate.Functional + estimate.Oscillation) <= Goal(estimate);

    private string? Shortfall()
    {
        Estimate estimate = level.Estimate!;
        if (IsAccurate(estimate) || (limits.Tolerance ?? limits.RelativeTolerance) is null)
            return null;
        string time = level.Time is { } now ? $" at t = {now:G6}" : "";
        string remedy = limits.Mode == RefinementMode.None ? "Set refinement.mode = \"adaptive\"." : "Raise refinement.max_dofs or refinement.levels.";
        return $"The estimator with the boundary oscillation is {Math.Sqrt(estimate.Functional + estimate.Oscillation):G3}{time}, "
            + $"above the tolerance of {Goal(estimate):G3}. {remedy}";
    }

    private bool TryRefine(double[] indicators)
    {
        if (limits.Mode == RefinementMode.None || meshes >= limits.Levels)
            isExhausted = true;
        if (isExhausted || Refine(limits.Mode == RefinementMode.Uniform ? null : indicators, limits.MaxDofs, study.Order) is not { } refined)
            return !(isExhausted = true);
        (level, meshes) = (refined, meshes + 1);
        return true;
    }

    // Null if the refined level would be too large, or nothing can be refined.
    private Level? Refine(double[]? indicators, long? mostDofs, int order)
    {
        int[]? marked;
        using (phases.Enter("mark"))
            marked = indicators is null ? null : Marking.Mark(level.Mesh, indicators, limits.Theta);
        Refinement refinement;
        using (phases.Enter("refine"))
            refinement = marked is null ? Bisection.RefineAll(level.Mesh) : Bisection.Refine(level.Mesh, marked);
        long dofs = level.Space.GlobalSizeOn(refinement.Mesh);
        if (dofs > mostDofs || dofs == level.Space.GlobalSize)
            return null;
        using Phases.Scope phase = phases.Enter("transfer");
        solver.Dispose();
        return level.On(refinement, order) with { Estimate = level.Estimate };
    }

    private void FinishLevel()
    {
        last = level = study.Overkill ? level with { Earlier = [.. level.Earlier, level.CopyOfSolution()] } : level;
        record.AddLevel(level, solver.TakeCounts(), solver.Floor);
        using (phases.Enter("output"))
            observer.LevelFinished(record.Result, level);
    }

    private void FinishStep()
    {
        record.AddTimeStep(level);
        using (phases.Enter("output"))
            observer.StepFinished(record.Result, level);
    }

    // Every level's solution has been carried along exactly, so the errors are integrals on the overkill mesh.
    private void CompareWithOverkill()
    {
        using Phases.Scope phase = phases.Enter("overkill");
        (double goal, long mostDofs) = (OverkillGain * OverkillGain * level.Estimate!.Functional, OverkillGrowth * level.Space.GlobalSize);
        int order = Math.Min(study.Order + 1, 3);
        for (Level? finer = Refine(null, null, order); finer is not null; finer = Refine(level.Estimate.Indicators, mostDofs, order))
        {
            level = solver.Solve(finer);
            if (level.Estimate!.Functional <= Math.Max(goal, solver.Floor))
                break;
        }

        var domain = new Domain(level.Space, level.Forms);
        for (int index = 0; index < level.Earlier.Count; index++)
            record.Complete(index, Estimate.Distance(domain, level.Earlier[index], level.Solution));
        observer.Note($"Errors are against an overkill solution of order {order} with {level.Space.GlobalSize} unknowns and an estimator of {Math.Sqrt(level.Estimate.Functional):G3}.");
    }

    private void Warn(string message)
    {
        if (record.AddWarning(message))
            observer.Warn(message);
    }
}
