using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>A residual or a boundary condition, with what a narrow peak in it means for the squared estimator.</summary>
/// <remarks>
/// A peak δ of width ℓ counts Near ℓ^Power ∫ δ², which is its norm of order -Power/2. Loads also add up to act on the whole
/// body, by Far (∫ |δ|)² over its volume.
/// </remarks>
internal sealed record Misfit(Unknown Unknown, Node[] Entries, Node Near, int Power, Node Far)
{
    /// <summary>It has no <see cref="Residual.Damping"/>, which would hide just the peaks.</summary>
    public static Misfit Of(Material material, Residual residual) => residual.WeightPerArea is { } perArea
        ? new(residual.Unknown, residual.Entries, perArea, 2, perArea * SquaredReach(material.Weightings[residual.Unknown.Index]))
        : new(residual.Unknown, residual.Entries, residual.Weight, 0, residual.Weight.Graph.Zero);

    public static Misfit Of(BoundaryCondition condition, Constraint given)
    {
        (Symbols symbols, Unknown unknown) = (condition.Material.Start.Symbols, condition.Unknown);
        Weighting weighting = condition.Material.Weightings[unknown.Index];
        Node[] entries = [given.Data.Expression - symbols.Trace(given.Field, given.Component)];
        return given.Field.Family == ElementFamily.Lagrange
            ? new(unknown, entries, weighting.OfGradient, -1, symbols.Graph.Zero)
            : new(unknown, entries, weighting.OfFlux, 1, weighting.OfFlux * SquaredReach(weighting));
    }

    // A solid's weights have far more than the body's length, but only to enforce its equilibrium.
    private static Node SquaredReach(Weighting weighting) => weighting.OfFlux.Graph.Min(
        weighting.SquaredDecayLength, weighting.OfFlux.Graph.Constant(weighting.Scales.Length * weighting.Scales.Length));
}
