using LsFemMpi.Meshes;
using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>A refinement that goes as far as several of Dörfler's steps, and so saves the solves between them.</summary>
/// <param name="Prediction">Of the level that it starts from.</param>
/// <param name="Gain">The logarithm of the factor by which the squared estimator is to fall.</param>
/// <param name="Step">The gain of one of Dörfler's steps.</param>
internal sealed record Leap(Prediction Prediction, double Gain, double Step)
{
    // Smaller levels cost next to nothing, and are too coarse to predict from.
    private const double FewestUnknowns = 10_000;
    private const double MostGrowth = 6;

    // With most of the error in less than this fraction of the cells, the others need no refinement yet.
    private const double LeastSpread = 0.005;

    // A leap aims at this fraction of the most unknowns.
    private const double OfMostDofs = 0.95;

    /// <summary>The levels that it counts as.</summary>
    public int Levels => Math.Max(1, (int)Math.Round(Gain / Step));

    private int Depth => Prediction.DepthFor(Prediction.Gain, Gain);

    /// <summary>Collective. The first of some equal leaps to the nearest limit. Null if an ordinary step does as well.</summary>
    /// <param name="level">A solved level.</param>
    /// <param name="demand">What the tolerances ask of it.</param>
    /// <param name="limits">The user's.</param>
    /// <param name="meshes">The levels so far.</param>
    /// <param name="mayGoFar">Whether it may be longer than a step.</param>
    public static Leap? From(Level level, Demand demand, RefinementSettings limits, int meshes, bool mayGoFar)
    {
        (double toTolerance, long dofs) = (demand.Gain, level.Space.GlobalSize);
        if (!limits.Leaps || limits.Mode == RefinementMode.Uniform || dofs < FewestUnknowns)
            return null;
        var prediction = new Prediction(level.Space, demand.Indicators);
        if (!(prediction.Spread >= LeastSpread))
            return null;

        // Measured: with the cells that conformity adds, a step reaches as much of the error as 0.7 d markings in a row.
        double reached = 1 - Math.Pow(1 - limits.Theta, 0.7 * level.Mesh.Dimension);
        double step = -Math.Log(1 - reached * (1 - Math.Pow(4, -level.Space.Order)));

        // In time steps, going beyond the tolerance spares the next steps a refinement.
        if (toTolerance < step && level.Time is null)
            return new Leap(prediction, toTolerance, step);
        if (!mayGoFar)
            return null;
        double GainAt(double growth) => prediction.Gain(Prediction.DepthFor(prediction.Growth, growth));
        double toLastLevel = step * (limits.Levels - meshes) ?? double.PositiveInfinity;
        double toEnd = Math.Min(
            Math.Min(toTolerance, toLastLevel), GainAt(OfMostDofs * limits.MaxDofs / dofs ?? double.PositiveInfinity));
        double gain = toEnd / Math.Ceiling(toEnd / GainAt(MostGrowth));
        return new Leap(prediction, toEnd == toLastLevel ? step * Math.Floor(gain / step + 1e-9) : gain, step).IfWorthIt();
    }

    /// <summary>Collective.</summary>
    public Refinement Refine() => Prediction.Refine(Depth);

    /// <summary>One with fewer cells, given the limit on the unknowns over those that this one has led to.</summary>
    public Leap? Shorter(double? room)
    {
        // With room enough, it was the memory that fell short.
        double growth = Prediction.Growth(Depth) * (room < 1 ? OfMostDofs * room.Value : 0.7);
        int depth = Math.Max(0, Prediction.DepthFor(Prediction.Growth, growth) - 1);
        return (this with { Gain = Prediction.Gain(depth) }).IfWorthIt();
    }

    private Leap? IfWorthIt() => Gain > 1.001 * Step ? this : null;
}
