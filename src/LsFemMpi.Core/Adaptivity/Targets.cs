using LsFemMpi.Formulas;
using LsFemMpi.Goals;
using LsFemMpi.LeastSquares;
using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>Holds each level against the tolerances, and says why the last one misses them.</summary>
internal sealed class Targets(RefinementSettings limits, ErrorBars bars)
{
    private Progress progress = new();
    private double? time;

    public RefinementSettings Limits => limits;

    /// <summary>Those of the last level.</summary>
    public Jumps? Jumps { get; private set; }

    /// <summary>A factor on the solver's tolerance, where the estimator is not what has to be small.</summary>
    public double Tightening(Estimate? before) => Math.Min(
        limits.HasGoals ? bars.Tightening : 1,
        Jumps is null || before is null ? 1 : double.MinNumber(Math.Sqrt(Jumps.Rest / before.Functional), 1));

    /// <summary>Collective. Null if the level needs no refinement, or if refinement has stalled.</summary>
    public Demand? DemandOn(Level level)
    {
        (progress, time, Jumps) = (level.Time == time ? progress : new(), level.Time, Jumps.Of(level));
        Demand? demand = Demand.On(level, limits, limits.HasGoals ? bars.Of(level) : [], Jumps);
        return demand is not null && (limits.HasGoals || limits.HasTolerance) && !progress.Allows(level.Space, demand)
            ? null
            : demand;
    }

    /// <summary>Why the level on which refinement has ended misses a tolerance, if it does.</summary>
    public string? Shortfall(Level level, IEnumerable<ErrorBar> final)
    {
        Estimate estimate = level.Estimate!;
        string when = level.Time is { } now ? $" at t = {now:G6}" : "";
        string remedy = limits.Mode == RefinementMode.None ? "Set refinement.mode = \"adaptive\"."
            : progress.Stall is { } place
                ? $"Refinement does not lower it: {place}. Look there for data or conditions that no solution can meet."
                : "Raise refinement.max_dofs or refinement.levels.";
        List<string> missed = [.. final.Select(bar => bar.Shortfall(when, remedy)).OfType<string>()];
        if (limits.HasTolerance && !limits.IsMetBy(estimate))
        {
            double goal = limits.Goal(estimate), reached = Math.Sqrt(Jumps?.Rest ?? estimate.Functional + estimate.Oscillation);
            (string shown, string allowed) = Figures.Apart(reached, goal);
            missed.Add(
                Jumps is null
                    ? $"The estimator with the boundary oscillation is {shown}{when}, above the tolerance of {allowed}. {remedy}"
                : reached <= goal ? $"The tolerance is met{when} except where boundary values jump, where no mesh can meet it."
                : $"Away from the jump the estimator is {shown}{when}, above the tolerance of {allowed}. {remedy}");
        }

        return missed.Count == 0 ? null : string.Join(' ', missed);
    }
}
