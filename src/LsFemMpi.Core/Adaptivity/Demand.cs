using LsFemMpi.Goals;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>What the tolerances still ask of refinement.</summary>
/// <param name="Indicators">Each cell's share of an error that falls as the squared estimator does.</param>
/// <param name="Gain">The logarithm of the factor by which that error should fall.</param>
internal sealed record Demand(double[] Indicators, double Gain)
{
    // Refinement aims at these fractions of the tolerances. A quantity's error falls less steadily than the estimator.
    private const double OfTolerance = 0.9;
    private const double OfGoal = 0.6;

    /// <summary>Collective. Null if the level needs no refinement.</summary>
    public static Demand? On(Level level, RefinementSettings limits, IEnumerable<ErrorBar> bars, Jumps? jumps)
    {
        Estimate estimate = level.Estimate!;
        List<Demand> open =
            [.. bars.Where(bar => bar.Excess > 1).Select(bar => new Demand(bar.Indicators, Math.Log(bar.Excess / OfGoal)))];
        (double squared, double goal) = (jumps?.Rest ?? estimate.Functional + estimate.Oscillation, limits.Goal(estimate));
        if (!(Math.Sqrt(squared) <= goal) && (limits.HasTolerance || !limits.HasGoals))
            open.Add(new Demand(jumps?.Indicators ?? estimate.Indicators, Math.Log(squared) - 2 * Math.Log(OfTolerance * goal)));
        return Together(level.Mesh, open);
    }

    /// <summary>Collective. Several as one, each counting by how far it is from its tolerance.</summary>
    public static Demand? Together(Mesh mesh, List<Demand> open)
    {
        if (open.Count < 2)
            return open.FirstOrDefault();
        (var sum, double most) = (new double[mesh.CellCount], open.Max(demand => demand.Gain));
        foreach ((double[] indicators, double gain) in open)
        {
            double total = mesh.World.Sum(indicators.Sum());
            Vectors.Add(sum, total > 0 ? Math.Exp(double.MinNumber(gain - most, 0)) / total : 0, indicators);
        }

        return new Demand(sum, most);
    }
}
