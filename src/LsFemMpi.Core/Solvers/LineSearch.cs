using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>What F_lin promises of a step: from <paramref name="Start"/>, F falls by <paramref name="Decrease"/>.</summary>
/// <param name="Start">F_lin with only the boundary values changed.</param>
/// <param name="Decrease">How far the step lowers it.</param>
/// <param name="Noise">How far round-off blurs values of F of this size.</param>
internal readonly record struct PredictedReduction(double Start, double Decrease, double Noise)
{
    public double End => Start - Decrease;
}

/// <summary>Decides how far an iterate moves along one Gauss-Newton step. All members are collective.</summary>
/// <param name="iterate">Moves along the step.</param>
/// <param name="step">The step, with its ghosts.</param>
/// <param name="predicted">What is expected of it.</param>
/// <param name="linearize">
/// Linearises at the iterate, given how far along the step that is, and gives the functional. Every member ends with that done.
/// </param>
internal sealed class LineSearch(double[] iterate, double[] step, PredictedReduction predicted, Func<double, double> linearize)
{
    private const double SufficientDecrease = 1e-4;
    private const int MostHalvings = 40;

    private double value;
    private double position;

    /// <summary>Whether any step stands at which the functional is finite.</summary>
    public bool MayRise { get; init; }

    /// <summary>By how much the functional has missed what was predicted of the whole step.</summary>
    public double Miss => Math.Abs(value - predicted.End);

    /// <summary>How far a repair has lowered F.</summary>
    public double Repaired { get; private set; }

    /// <summary>Moves as far as F falls, and returns the fraction of the step that it took.</summary>
    /// <param name="tolerance">The fraction of F^½ that does not matter.</param>
    /// <param name="tryRepair">Changes the iterate where the step went wrong, leaving at most so much of F to gain.</param>
    /// <exception cref="SolverException">No fraction of the step helps.</exception>
    public double Advance(double tolerance, Func<double, bool>? tryRepair)
    {
        Move(1);
        if (tryRepair is not null)
            Repair(tolerance * tolerance * predicted.End, tryRepair);
        double length = 1;
        for (int halving = 0; !(value <= Sufficient(length) + predicted.Noise); halving++)
        {
            if (halving == MostHalvings)
                throw new SolverException("Gauss-Newton found no step that lowers the functional");
            length /= 2;
            Move(-length);
        }

        return length;
    }

    /// <summary>After a whole step, goes on or back to the vertex of the parabola through what is known of F.</summary>
    /// <remarks>
    /// Gauss-Newton leaves out the residual's curvature, and so can fall short or overshoot step after step. This costs far
    /// less than another solve.
    /// </remarks>
    public void Stretch()
    {
        double reached = value;
        double length = 1 / Math.Max(2 - (predicted.Start - reached) / predicted.Decrease, 0.25);
        if (length is > 0.8 and < 1.25)
            return;
        Move(length - 1);
        if (!(value < reached))
            Move(1 - length);
    }

    private double Sufficient(double length) =>
        MayRise ? double.MaxValue : predicted.Start - SufficientDecrease * length * predicted.Decrease;

    private void Move(double length)
    {
        Vectors.Add(iterate, length, step);
        value = linearize(position += length);
    }

    // A repair is kept only if the whole step then stands.
    private void Repair(double allowed, Func<double, bool> tryRepair)
    {
        double before = value;
        if (Math.Abs(before - predicted.End) <= allowed / 4 + 10 * predicted.Noise)
            return;
        double[] stepped = [.. iterate];
        if (!tryRepair(allowed / 20))
            return;
        value = linearize(position);
        if (value <= Sufficient(1) && !(value > before))
        {
            Repaired = before - value < predicted.Decrease ? before - value : predicted.Decrease;
            return;
        }

        stepped.CopyTo(iterate, 0);
        value = linearize(position);
    }
}
