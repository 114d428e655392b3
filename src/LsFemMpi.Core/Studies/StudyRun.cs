using LsFemMpi.Adaptivity;
using LsFemMpi.Goals;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.TimeStepping;
using LsFemMpi.Validation;

namespace LsFemMpi.Studies;

/// <summary>
/// Runs a study: the adaptive loop, inside time steps, with a record of each level. All members are collective.
/// </summary>
internal sealed class StudyRun : ILevelObserver, IDisposable
{
    private readonly Study study;
    private readonly IRunObserver observer;
    private readonly Phases phases;
    private readonly RunRecord record;
    private readonly LevelSolver solver;
    private readonly ErrorBars bars;
    private readonly Targets targets;
    private readonly Refiner refiner;
    private readonly AdaptiveLoop loop;
    private readonly Stagnation stagnation;
    private readonly Resolution resolution = new();
    private string? shortfall;
    private bool isSolving;
    private bool hasFinishedALevel;

    /// <summary>Sets a run up. With <paramref name="earlier"/>, <see cref="Resume"/> must follow.</summary>
    /// <exception cref="InputException">The problem is wrong.</exception>
    public StudyRun(Study study, Communicator world, IRunObserver observer, Phases phases, RunState? earlier)
    {
        (this.study, this.observer, this.phases) = (study, observer, phases);
        record = new RunRecord(study, world, phases);
        var setup = new Setup(study, phases, Warn);
        solver = new LevelSolver(study.Solver, phases, observer.Note)
        {
            WithoutEnergy = setup.WithoutEnergy,
            Tightening = before => targets!.Tightening(before),
        };
        refiner =
            new Refiner(study.Refinement, study.Solver.Linear, phases) { AfterTransfer = ImplicitEuler.ResampleInitialState };
        stagnation = new Stagnation(study.Solver, phases, Warn);
        Current = setup.FirstLevel(world, earlier);
        FirstMesh = Current.Mesh;
        bars = new ErrorBars(solver, study.Solver, FirstMesh, phases, Warn) { AfterTransfer = refiner.AfterTransfer };
        targets = new Targets(study.Refinement, bars);
        loop = new AdaptiveLoop(targets, solver, refiner, this);
        foreach (string note in Uniqueness.Notes(Current.Model))
            observer.Note(note);
    }

    public Mesh FirstMesh { get; }

    /// <summary>The level in hand: before <see cref="Run"/>, the first.</summary>
    public Level Current { get; private set; }

    /// <summary>The last level that was solved.</summary>
    public Level? Last { get; private set; }

    /// <summary>The latest place from which the run could go on.</summary>
    public RestartPoint? RestartPoint { get; private set; }

    /// <summary>Makes <see cref="Run"/> go on from where an earlier run of the same physics stood.</summary>
    public void Resume(RestartPoint saved)
    {
        RunState state = saved.State;
        record.Resume(state.Result);
        (refiner.Meshes, shortfall, stagnation.FormerSmooth) = (state.Meshes, state.Shortfall, state.SmoothResidual);
        Level level = solver.Resume(saved.Level, state.Solver);
        if (state.IsReported)
            record.ReadOff(level, solver.Domain);
        (Last, RestartPoint) = (state.IsReported ? level : null, saved with { Level = level });
        Current = state.IsSolved ? level : level.Copy();
    }

    /// <exception cref="InputException">A formula is not finite.</exception>
    public RunResult Run()
    {
        try
        {
            if (study.Time is null || RestartPoint is not null)
                Converge(RestartPoint?.State);
            if (study.Time is not null)
                ImplicitEuler.March(study.Time, Current, guess => Converge(guess), FinishStep);
            if (study.Overkill)
            {
                using Phases.Scope phase = phases.Enter("overkill");
                record.SetErrors(new Overkill(solver, refiner, observer.Note, Warn).Compare(Current), Current);
            }

            return record.Finish(shortfall is null ? RunStatus.Finished : RunStatus.ToleranceNotReached, shortfall);
        }
        catch (SolverException failure)
        {
            return record.Finish(
                RunStatus.Failed,
                $"With {Position()}, {failure.Message}. " + (failure.Remedy ?? "Either there is no solution, or a first guess in "
                    + $"initial.{Current.Model.Primary.Name}, a smaller load or solver.linear = \"direct\" may help.")
                + string.Concat(Locking.Candidates(Current.Model).Select(unknown => $" {unknown.Declaration.LockingRemedy}")));
        }
        catch (StopException)
        {
            // Going back to the last level repeats the run exactly. But then a level that outlasts a job would never end.
            if (isSolving && !hasFinishedALevel)
                RestartPoint = PointAt(Current, isSolved: false, inexact: null);
            string advice = hasFinishedALevel ? "" : " No level was finished; if that repeats, give it more time or more ranks.";
            return record.Finish(RunStatus.Interrupted, $"Stopped on request, with {Position()}.{advice}");
        }
        finally
        {
            Dispose();
        }
    }

    public void Dispose()
    {
        bars.Dispose();
        solver.Dispose();
    }

    void ILevelObserver.Solving(Level guess)
    {
        (Current, isSolving) = (guess, true);
        guess.Space.World.StopIfAsked();
    }

    Level ILevelObserver.Solved(Level level, InexactStep? inexact)
    {
        if (inexact is null)
            stagnation.Check(level, solver.Domain);
        StepCounts counts = solver.TakeCounts();

        // Buckling modes are smooth, so each load is judged on its first mesh.
        if ((Last is null || Last.Time != level.Time) && Stability.Warning(level, solver) is { } warning)
            Warn(warning);
        solver.TakeCounts();

        if (study.Overkill)
            level = level with { Earlier = [.. level.Earlier, level.Copy().State.Current] };
        record.AddLevel(level, solver.Domain, counts, study.Refinement.HasGoals && inexact is null ? bars.Of(level) : []);
        (Current, Last, isSolving, hasFinishedALevel) = (level, level, false, true);
        RestartPoint = PointAt(level, isSolved: inexact is null, inexact);
        using (phases.Enter("output"))
            observer.LevelFinished(RestartPoint);
        return level;
    }

    void ILevelObserver.NewtonStepTaken(NewtonStepResult step) => record.AddNewtonStep(step);

    void ILevelObserver.Note(string message) => observer.Note(message);

    private Level Converge(Level guess)
    {
        Current = guess;
        LoadBalance.Require(new Domain(guess.Space, guess.Forms), guess.State, study.Refinement.RelativeTolerance);
        Converge(from: null);
        return Current;
    }

    // Solves at one time, from its start or from where an earlier run stood.
    private void Converge(RunState? from)
    {
        // The method has no energy, which a run that began in another mode keeps.
        bool isInexact = study.Refinement.Mode == RefinementMode.InexactNewton && !Current.Model.UsesEnergy;
        if (isInexact && from is null or { Inexact: not null })
            Current = new InexactNewton(study.Refinement, solver, refiner, this)
                .Iterate(Current, from?.Inexact, study.Solver.MaxNewtonSteps);
        Level? unbalanced = from is { IsSolved: true, IsUnbalanced: true } ? Current : null;
        Current = from is { IsSolved: true } ? loop.Continue(Current) : loop.Run(Current);
        new Solvability(study.Solver, refiner, phases).Check(Current, solver.Domain, record.IsConverging);
        ErrorBar[] final = Sharpening.Of(bars.Of(Current), Current, study.Solver, phases);
        record.SetBars(final, isOfLastLevel: true);
        shortfall ??= refiner.Shortfall ?? targets.Shortfall(Current, final);

        // The restart point keeps the minimiser, so that a run that is taken further goes on as an unbroken one.
        if (!ReferenceEquals(unbalanced, Current))
            final = Conserve(final);
        foreach (string warning in Doubts(Current, solver.Domain).Concat(final.SelectMany(bar => bar.Warnings)))
            Warn(warning);
    }

    // Balanced reactions are not worth a quantity's tolerance.
    private ErrorBar[] Conserve(ErrorBar[] before)
    {
        Level conserved = solver.Conserved(Current);
        if (ReferenceEquals(conserved, Current))
            return before;
        record.ReadOff(conserved, solver.Domain);
        ErrorBar[] after = Array.ConvertAll(before, bar => bar with { Value = record.Quantities[bar.Quantity.Name].Value });
        if (after.Zip(before).Any(pair => pair.First.Excess > Math.Max(1, pair.Second.Excess)))
            record.ReadOff(Current, solver.Domain);
        else
            (Last, Current, before) = (conserved, conserved, after);
        record.SetBars(before, isOfLastLevel: false);
        return before;
    }

    private IEnumerable<string> Doubts(Level last, Domain domain) => SolutionChecks.Warnings(domain, last.State)
        .Concat(targets.Warnings(last))
        .Concat(TableRanges.Warnings(domain, last.State))
        .Concat(resolution.Warnings(last, domain, study.Refinement.Mode != RefinementMode.None, study.Refinement.IsMetBy))
        .Concat(Locking.Warnings(last, domain, stagnation))
        .Concat(study.Physics.Quantities
            .Where(quantity => !double.IsFinite(record.Quantities[quantity.Name].Value))
            .Select(quantity => $"{quantity.Value.Place}: the value is not finite. "
                + "Look for a division by zero, or a root or logarithm of a negative number."));

    private void FinishStep(Level level)
    {
        record.AddTimeStep(level);
        using (phases.Enter("output"))
            observer.StepFinished(record.ResultSoFar(), level);
    }

    private RestartPoint PointAt(Level level, bool isSolved, InexactStep? inexact) => new(level, new RunState
    {
        Result = record.ResultSoFar(),
        Time = level.State.Time,
        IsStraight = level.Mesh.GeometryOrder == 1,
        Meshes = refiner.Meshes,
        Shortfall = shortfall,
        IsSolved = isSolved,
        Inexact = inexact,
        Scales = level.Model.Scales,
        Weights = level.State.Weights,
        Solver = solver.Memory,
        SmoothResidual = stagnation.FormerSmooth,
    });

    private string Position() => $"{Current.Space.GlobalSize} unknowns{(Current.Time is { } now ? $" at t = {now:G6}" : "")}";

    private void Warn(string message)
    {
        if (record.AddWarning(message))
            observer.Warn(message);
    }
}
