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

    // Those of the last level.
    private Jumps? jumps;
    private bool hasWarned;

    public RefinementSettings Limits => limits;

    /// <summary>Names a jump on the last level, once in a run: with time steps its values may change.</summary>
    public string[] Warnings(Level level)
    {
        string? warning = hasWarned ? null : jumps?.Warning(level.Estimate!);
        hasWarned |= warning is not null;
        return warning is null ? [] : [warning];
    }

    /// <summary>A factor on the solver's tolerance, where the estimator is not what has to be small.</summary>
    public double Tightening(Estimate? before) => Math.Min(
        limits.HasGoals ? bars.Tightening : 1,
        jumps is null || before is null ? 1 : double.MinNumber(Math.Sqrt(jumps.Rest / before.Functional), 1));

    /// <summary>Collective. Null if the level needs no refinement, or if refinement has stalled.</summary>
    public Demand? DemandOn(Level level)
    {
        (progress, time, jumps) = (level.Time == time ? progress : new(), level.Time, Jumps.Of(level));
        Demand? demand = Demand.On(level, limits, limits.HasGoals ? bars.Of(level) : [], jumps);
        return demand is not null && (limits.HasGoals || limits.HasTolerance) && !progress.Allows(level.Space, demand)
            ? null
            : demand;
    }

    /// <summary>Why the level on which refinement has ended misses a tolerance, if it does.</summary>
    public string? Shortfall(Level level, ErrorBar[] final)
    {
        Estimate estimate = level.Estimate!;
        string when = level.Time is { } now ? $" at t = {now:G6}" : "";
        string remedy = limits.Mode == RefinementMode.None ? "Set refinement.mode = \"adaptive\"."
            : progress.Stall is { } place
                ? $"Refinement does not lower it: {place}. Look there for data or conditions that no solution can meet."
                : "Raise refinement.max_dofs or refinement.levels.";
        List<string> missed = [.. final.Select(bar => bar.Shortfall(when, remedy)).OfType<string>()];
        missed.AddRange(level.Model.Physics.Quantities
            .Where(quantity => quantity.Tolerance is not null && final.All(bar => bar.Quantity != quantity))
            .Select(quantity => $"The quantity '{quantity.Name}' has no error bar{when} to hold against its tolerance."));
        if (limits.HasTolerance && !limits.IsMetBy(estimate))
        {
            double goal = limits.Goal(estimate), reached = Math.Sqrt(jumps?.Rest ?? estimate.Functional + estimate.Oscillation);
            (string shown, string allowed) = Figures.Apart(reached, goal);
            missed.Add(
                jumps is null
                    ? $"The estimator with the boundary oscillation is {shown}{when}, above the tolerance of {allowed}. {remedy}"
                : reached <= goal ? $"The tolerance is met{when} except where boundary values jump, where no mesh can meet it."
                : $"Away from the jump the estimator is {shown}{when}, above the tolerance of {allowed}. {remedy}");
        }

        return missed.Count == 0 ? null : string.Join(' ', missed);
    }
}
