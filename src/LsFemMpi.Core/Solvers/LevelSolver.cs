using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>All that one solve hands on to the next.</summary>
/// <param name="Ritz">Each stage's <see cref="ErrorBound.Known"/>.</param>
/// <param name="ExtraDegree">By how much the quadrature rule was raised.</param>
/// <param name="Floor">See <see cref="Estimate.Floor"/>.</param>
/// <param name="Balance">What is known of the unknowns' sizes.</param>
/// <param name="Caution">See <see cref="LevelSolver.Caution"/>.</param>
internal sealed record SolverMemory(double[] Ritz, int ExtraDegree, double Floor, UnknownBalance Balance, int Caution);

/// <summary>The least F_lin at an iterate.</summary>
/// <param name="Functional">F, with the boundary values in place: without them a guess of zero would seem nearly right.</param>
/// <param name="Least">The least F_lin.</param>
/// <param name="Indicators">Each cell's share of that.</param>
/// <param name="TakeStep">Gives the next iterate with its estimate.</param>
internal sealed record Linearization(double Functional, double Least, double[] Indicators, Func<Level> TakeStep);

/// <summary>Solves and estimates on one mesh after another. All members are collective.</summary>
internal sealed class LevelSolver(SolverSettings settings, Phases phases, Action<string> note) : IDisposable
{
    private const int MostReweightings = 4;
    private const int LevelsOfCaution = 2;
    private const double Stays = 0.8;
    private const int FewSteps = 20;

    private ErrorBound[] bounds = BoundsFrom([]);
    private Domain? domain;
    private Stages? stages;
    private int extraDegree;
    private double floor;
    private UnknownBalance balance = UnknownBalance.None;
    private double[] idealWeights = [];
    private TimeLevel? solvedTime;
    private StepCounts counted;

    public SolverMemory Memory => new(Array.ConvertAll(bounds, bound => bound.Known), extraDegree, floor, balance, Caution);

    /// <summary>For so many levels more, the problem counts as too nonlinear to start from a much coarser solution.</summary>
    public int Caution { get; private set; }

    /// <summary>Collective. Gives a level the functional without the energy, for where that has no minimum nearby.</summary>
    public Func<Level, Level>? WithoutEnergy { get; init; }

    /// <summary>The domain of the last level solved.</summary>
    public Domain Domain => domain!;

    /// <summary>Whether the last solve gave the energy up because its stiffness was not positive.</summary>
    public bool HasLostStiffness { get; private set; }

    /// <summary>Its operators and their preconditioners.</summary>
    public Stages Stages => stages!;

    /// <summary>A factor on the user's tolerance, given the estimate of the level before.</summary>
    public Func<Estimate?, double> Tightening { get; init; } = _ => 1;

    // Where the estimator discounts a source's oscillation, only its finer rule shows what that of the solve has missed.
    private int HighestDegree => Quadrature.HighestDegree - (Domain.Model.Unknowns.Any(Domain.Model.IsWeighedByReach) ? 2 : 0);

    private int EstimatorDegree => Math.Min(stages!.Degree + 2, Quadrature.HighestDegree);

    /// <summary>Takes up the state just after a level was solved, and gives the level its estimate.</summary>
    public Level Resume(Level solved, SolverMemory memory)
    {
        Prepare(solved);
        (bounds, extraDegree, floor, balance) = (BoundsFrom(memory.Ritz), memory.ExtraDegree, memory.Floor, memory.Balance);
        Caution = memory.Caution;
        UseRule();
        return solved.State.Weights.Length == solved.Model.Symbols.Weights.Length ? Estimate(solved) : solved;
    }

    /// <summary>The steps since the last call.</summary>
    public StepCounts TakeCounts()
    {
        StepCounts ofNewton = stages?.Counts ?? default, counts = counted + ofNewton;
        counted = -ofNewton;
        return counts;
    }

    /// <summary>
    /// Minimises the functional, starting from the level's solution and overwriting it, and estimates the error.
    /// </summary>
    /// <param name="level">The level.</param>
    /// <param name="mayDropEnergy">Whether a solid may go on under least squares alone.</param>
    /// <exception cref="SolverException">No minimum was found.</exception>
    public Level Solve(Level level, bool mayDropEnergy = true)
    {
        (Caution, HasLostStiffness) = (Math.Max(0, Caution - 1), false);
        if (!level.Model.UsesEnergy || WithoutEnergy is null || !mayDropEnergy)
            return Minimize(level);
        double[] guess = [.. level.State.Current];
        try
        {
            return Minimize(level);
        }
        catch (SolverException failure)
        {
            note($"With the potential energy, {failure.Message}. The body may buckle, or be crushed at a corner. "
                + "Going on with least squares alone, which is slower.");
            (Caution, HasLostStiffness) = (LevelsOfCaution, failure.IsIndefinite);
            guess.CopyTo(level.State.Current, 0);
            bounds = BoundsFrom([]);
            return Minimize(WithoutEnergy(level));
        }
    }

    private Level Minimize(Level level)
    {
        Estimate? ofStepBefore = solvedTime != level.State.Time && level.State.Previous is not null ? level.Estimate : null;
        Estimate? coarser = solvedTime == level.State.Time ? level.Estimate : null;
        Prepare(level);
        level = Weighted(level);
        for (int reweightings = 0, tightenings = 0; ;)
        {
            stages!.Minimize(level, hasNewLoad: solvedTime != level.State.Time, note, Tightening(level.Estimate));
            (floor, Caution) = (stages.Floor, stages.HasBeenRepaired ? LevelsOfCaution : Caution);
            level = Estimate(level, isProvisional: NeedsFinerRule);
            if (NeedsFinerRule(level.Estimate!))
            {
                extraDegree += 2;
                UseRule();
            }
            else if (IsOutOfBalance(level) && reweightings++ < MostReweightings)
            {
                level = level with { State = level.State with { Weights = idealWeights } };
            }
            else if (coarser is not null && stages.Counts.Linear <= FewSteps && HasNotFallen(level, coarser))
            {
                Array.ForEach(bounds, bound => bound.Known = double.NaN);
                coarser = null;
            }
            else if (stages.IsAccurateFor(level.Estimate!) || tightenings++ > 0)
            {
                // Otherwise the next round knows how much of F is only oscillation.
                Estimate estimate = ofStepBefore is { Unseen: > 0 } ? level.Estimate!.After(ofStepBefore) : level.Estimate!;
                return level with
                {
                    Estimate = estimate with { UnderIntegrated = IsUnderIntegrated(estimate) ? stages.Value : null },
                };
            }
        }
    }

    /// <summary>
    /// The level last solved, or a copy of it whose reactions balance its loads. See <see cref="Conservation"/>.
    /// </summary>
    public Level Conserved(Level solved)
    {
        using Phases.Scope phase = phases.Enter("estimate");
        return Conservation.Enforce(solved, domain!, stages!);
    }

    /// <summary>Minimises F_lin at the solution of a level that is <see cref="Weighted"/>.</summary>
    public Linearization Linearize(Level level)
    {
        Prepare(level);
        GaussNewton newton = stages!.Only;
        double[] target = stages.Start(newton, level);
        PredictedReduction predicted = newton.Direction(level.State.Current, target, settings.Tolerance, 0).Predicted;
        double[] indicators;
        double least, unseen;
        using (phases.Enter("estimate"))
        {
            indicators = Estimator.LinearizedIndicators(domain!, level.State with { Other = newton.Step }, newton.Degree);
            least = level.Space.World.Sum(indicators.Sum());

            // No step lowers what the rule does not see.
            unseen = NarrowData.Of(domain!, level.State, EstimatorDegree)?.AddUnlessNegligible(indicators, least) ?? 0;
        }

        return new Linearization(predicted.Start + unseen, least + unseen, indicators, () =>
        {
            Level next = level.Copy();
            newton.Advance(next.State, predicted, settings.Tolerance);
            floor = newton.Floor;
            return Estimate(next);
        });
    }

    /// <summary>Gives a level of several unknowns their weights, where it has none or they are out of date.</summary>
    public Level Weighted(Level level)
    {
        if (!level.Model.BalancesUnknowns)
            return level;
        if (level.State.Weights.Length == 0 || (balance.IsAnyAtRest && solvedTime is { } last && last != level.State.Time))
        {
            Prepare(level);
            counted += FieldSweep.Run(domain!, level.State, phases);
            Estimate(level, isSolved: false);
            return level with { State = level.State with { Weights = idealWeights } };
        }

        return IsOutOfBalance(level) ? level with { State = level.State with { Weights = idealWeights } } : level;
    }

    /// <summary>Frees what was set up for the last mesh, to make room for the next.</summary>
    public void Release()
    {
        ReleaseStages();
        domain = null;
    }

    public void Dispose() => Release();

    private static ErrorBound[] BoundsFrom(double[] known) =>
        [.. Enumerable.Range(0, Stages.Most)
            .Select(stage => new ErrorBound { Known = stage < known.Length ? known[stage] : double.NaN })];

    // CG's bound rests on the least eigenvalue seen so far, and a finer mesh may have lower ones. An estimator that stays after few
    // steps is the sign of that, so a thorough solve then looks for them, once for each doubling of the cells.
    private static bool HasNotFallen(Level level, Estimate coarser)
    {
        int Octave(Estimate estimate) => Math.ILogB(level.Space.World.Sum((long)estimate.Indicators.Length));
        return level.Estimate!.Minimized > Math.Max(Stays * coarser.Minimized, level.Estimate.Floor)
            && Octave(level.Estimate) > Octave(coarser);
    }

    private bool IsOutOfBalance(Level level) =>
        idealWeights.Length > 0 && !UnknownBalance.AreClose(idealWeights, level.State.Weights);

    // The estimate is taken with a finer rule. If the two disagree, the rule of the solve did not resolve the data.
    private bool IsUnderIntegrated(Estimate estimate)
    {
        double estimator = Math.Sqrt(estimate.Minimized);
        double allowed = Math.Clamp(settings.Tolerance / 2, 0.005, 0.05) * estimator + Math.Sqrt(floor);
        return !(Math.Abs(estimator - Math.Sqrt(stages!.Value)) <= allowed);
    }

    private bool NeedsFinerRule(Estimate estimate) =>
        IsUnderIntegrated(estimate) && stages!.Degree < HighestDegree && extraDegree < 4;

    private void Prepare(Level level)
    {
        if (domain?.Space == level.Space && domain.Forms == level.Forms)
            return;
        Release();
        using Phases.Scope phase = phases.Enter("spaces");
        domain = new Domain(level.Space, level.Forms);
        _ = domain.Terms;
        extraDegree = Math.Max(0, extraDegree - 2);
        UseRule();
    }

    private void UseRule()
    {
        ReleaseStages();
        using Phases.Scope phase = phases.Enter("assembly");
        int degree = Math.Min(2 * domain!.Space.Order + extraDegree, HighestDegree);
        stages = new Stages(domain, degree, settings, bounds, phases);
    }

    private void ReleaseStages()
    {
        counted = TakeCounts();
        stages?.Dispose();
        stages = null;
    }

    private Level Estimate(Level level, bool isSolved = true, Predicate<Estimate>? isProvisional = null)
    {
        using Phases.Scope phase = phases.Enter("estimate");
        int degree = EstimatorDegree;
        // The sizes of the unknowns, from which their first weights come, do not depend on those.
        State state = level.State.Weights.Length > 0
            ? level.State
            : level.State with { Weights = level.Model.WeightsForAlone(level.Model.Primary) };
        Estimate estimate = Estimator.Of(domain!, state, degree) with { Floor = floor };
        if (!estimate.IsFinite)
        {
            NonFinite.Blame(domain!, state, degree, dataOnly: isSolved || level.Estimate is not null);
            throw new SolverException("the equations are not finite somewhere at the solution that was found");
        }

        if (isProvisional?.Invoke(estimate) != true)
            estimate = NarrowData.Of(domain!, state, degree)?.AddTo(estimate, level.Space.World) ?? estimate;
        if (level.Model.BalancesUnknowns)
            (balance, estimate, idealWeights) = balance.Update(domain!, level.State, estimate);
        solvedTime = level.State.Time;
        return level with { Estimate = estimate };
    }
}
