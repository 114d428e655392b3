using LsFemMpi.Formulas;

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
    /// <summary>The key that gives <see cref="Levels"/>.</summary>
    public Place LevelsPlace { get; init; }
}
