using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;

namespace LsFemMpi.Adaptivity;

internal enum RefinementMode
{
    None,
    Uniform,
    Adaptive,
    InexactNewton,
}

/// <summary>The <c>[refinement]</c> table. A limit or tolerance that is null does not apply.</summary>
internal sealed record RefinementSettings(
    RefinementMode Mode, double Theta, double Tau, double? Tolerance, double? RelativeTolerance, int? Levels, long? MaxDofs)
{
    /// <summary>Whether a large mesh may be refined by several levels' worth at once.</summary>
    public bool Leaps { get; init; } = true;

    /// <summary>Whether some quantity has a tolerance.</summary>
    public bool HasGoals { get; init; }

    /// <summary>Whether the estimator has one.</summary>
    public bool HasTolerance => (Tolerance ?? RelativeTolerance) is not null;

    /// <summary>The key that gives <see cref="Levels"/>.</summary>
    public Place LevelsPlace { get; init; }

    /// <summary>The estimator that is small enough. A relative tolerance needs an estimate of the solution's size.</summary>
    public double Goal(Estimate? estimate) => Math.Max(
        Math.Sqrt(estimate?.Floor ?? 0), Math.Max(Tolerance ?? 0, (RelativeTolerance ?? 0) * Math.Sqrt(estimate?.Size ?? 0)));

    public bool IsMetBy(Estimate estimate) => Math.Sqrt(estimate.Functional + estimate.Oscillation) <= Goal(estimate);
}
