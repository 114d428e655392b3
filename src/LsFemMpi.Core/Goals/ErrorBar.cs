using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>What is known of a quantity's error on one level.</summary>
/// <param name="Quantity">The quantity.</param>
/// <param name="Value">Its value.</param>
/// <param name="Better">A better one, of the next order.</param>
/// <param name="Doubt">The estimated error of that.</param>
/// <param name="Indicators">Each cell's share of the error, up to a common factor.</param>
internal sealed record ErrorBar(QuantityEntry Quantity, double Value, double Better, double Doubt, double[] Indicators)
{
    private const double Safety = 1.2;

    /// <summary>What the first mesh's curves may be costing.</summary>
    public double OfGeometry { get; init; }

    /// <summary>An error below which a value that it covers counts as zero.</summary>
    public double Negligible { get; init; }

    /// <summary>The point near which it grows without a limit, if it does.</summary>
    public double[]? Singularity { get; init; }

    /// <summary>The part that refinement lowers.</summary>
    public double OfSolution => Safety * Math.Abs(Better - Value) + Doubt;

    public double Error => Singularity is null ? OfSolution + OfGeometry : double.PositiveInfinity;

    public bool IsLimitedByGeometry => OfGeometry > OfSolution;

    /// <summary><see cref="OfSolution"/> over what the tolerance leaves for it; 0 if refinement has nothing to gain.</summary>
    public double Excess => Allowed is { } allowed && Singularity is null && !IsZero
        ? OfSolution / Math.Max(allowed - OfGeometry, OfGeometry / 2)
        : 0;

    /// <summary>What the user should know, unless the <see cref="Shortfall"/> says it.</summary>
    public IEnumerable<string> Warnings =>
        Allowed is not null && IsZero
            ? [$"{Name} is zero within its error, so its relative tolerance has no meaning. Ask it of another quantity."]
        : Singularity is not null && Allowed is null ? [Obstacle!] : [];

    private double? Allowed => Quantity.Tolerance * Math.Abs(Value);

    private bool IsZero => Math.Abs(Value) <= OfSolution && OfSolution <= Negligible && Singularity is null;

    private string Name => $"The quantity '{Quantity.Name}'";

    private string? Obstacle => Singularity is { } point
        ? $"{Name} is singular at {PointFunction.Describe(point)}: it grows without a limit as the mesh is refined there. That "
            + "happens at a sharp corner, and where conditions or materials meet. Round the corner, or ask for a mean, or for "
            + "the value some way off."
        : IsLimitedByGeometry
            ? $"{Name} is limited by the geometry of the first mesh, and no longer by the solution: refinement keeps the shape "
                + "of its curved cells. Mesh the curves more finely."
            : null;

    /// <summary>Why it misses its tolerance, if it does.</summary>
    /// <param name="time">When, in words.</param>
    /// <param name="remedy">What to do if more refinement would help.</param>
    public string? Shortfall(string time, string remedy)
    {
        if (!(Error > Allowed) || IsZero)
            return null;
        (string error, string allowed) = Figures.Apart(Error, Allowed!.Value);
        return Excess <= 1 && Obstacle is { } obstacle
            ? obstacle
            : $"{Name} has an estimated error of {error}{time}, and its tolerance allows {allowed}. {remedy}";
    }
}
