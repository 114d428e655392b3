using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>A cell, or one of its facets, on which some data may be narrower than the points of a rule lie apart.</summary>
/// <param name="Data">The data.</param>
/// <param name="Cell">The cell.</param>
/// <param name="Facet">The facet's number, or <see cref="Patch.WholeCell"/>.</param>
internal sealed record RoughCell(GivenData Data, int Cell, int Facet)
{
    /// <summary>The narrowest of the data's features.</summary>
    public int Feature { get; init; }

    /// <summary>For each unknown, the squared effect nearby of what the rule misses. Empty if it misses nothing.</summary>
    public double[] Near { get; init; } = [];

    /// <summary>For each unknown, the weighted load that it misses.</summary>
    public double[] Load { get; init; } = [];

    /// <summary>Where it misses most.</summary>
    public double[] Peak { get; init; } = [];

    /// <summary>What that adds to the cell's indicator.</summary>
    public double Unseen { get; init; }
}
