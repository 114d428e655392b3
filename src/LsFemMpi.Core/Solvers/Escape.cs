using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Notices an iterate that has escaped to where a fading law conducts nothing, so that F is zero with sigma.</summary>
internal static class Escape
{
    // Sigma has vanished if it is within this factor of round-off, in the square.
    private const double NearRoundOff = 1e8;

    // Of the range of the boundary values.
    private const double Slope = 1e-3;

    /// <summary>Collective. Whether a scalar u joins different boundary values without any flux.</summary>
    /// <param name="space">The space.</param>
    /// <param name="boundary">Its fixed unknowns.</param>
    /// <param name="iterate">The iterate.</param>
    /// <param name="diagonal">The operator's diagonal.</param>
    /// <param name="floor">The F that round-off alone would cause.</param>
    public static bool Happened(Space space, BoundaryValues boundary, double[] iterate, double[] diagonal, double floor)
    {
        Range fluxes = (space.Vertices.OwnedCount * space.Components)..space.LowestOrderSize;
        if (space.Components > 1
            || space.World.Sum(Vectors.WeightedSquare(diagonal.AsSpan(fluxes), iterate.AsSpan(fluxes))) > NearRoundOff * floor)
            return false;

        double[] given =
            [.. boundary.OwnedFixed.Where(unknown => unknown < fluxes.Start.Value).Select(unknown => iterate[unknown])];
        double range = space.World.Max(given.DefaultIfEmpty(double.MinValue).Max())
            - space.World.Min(given.DefaultIfEmpty(double.MaxValue).Min());
        bool Varies(int cell) => space.Nodes(cell)[1..space.Mesh.Corners].ToArray()
            .Any(node => Math.Abs(iterate[node] - iterate[space.Nodes(cell)[0]]) > Slope * range);
        return range > 0 && space.World.Any(Enumerable.Range(0, space.Mesh.CellCount).Any(Varies));
    }
}
