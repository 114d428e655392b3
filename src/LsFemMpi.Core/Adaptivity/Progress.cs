using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Watches, over the levels of one time, how far they are from their tolerances.</summary>
internal sealed class Progress
{
    // Refinement has stalled if so many levels, or such a growth of a large mesh, leave this much of the squared error.
    private const int Patience = 20;
    private const double Growth = 64;
    private const long Large = 300_000;
    private const double Stays = 0.8;

    // Where a limit ends it sooner, raising that is no advice if so many levels have left this much.
    private const int Lately = 4;
    private const double StaysLately = 0.95;

    private readonly List<(long Dofs, double Gain)> levels = [];

    /// <summary>Where the error sits, if the last few levels have not lowered it.</summary>
    public string? Stall { get; private set; }

    /// <summary>Collective. Takes in a level that misses a tolerance, and tells whether to go on.</summary>
    public bool Allows(Space space, Demand demand)
    {
        long dofs = space.GlobalSize;
        levels.Add((dofs, demand.Gain));
        bool IsFlatSince(int first, double share) =>
            first >= 0 && demand.Gain - levels.Skip(first).Max(level => level.Gain) > Math.Log(share);
        int grown = dofs < Large ? -1 : levels.FindLastIndex(level => Growth * level.Dofs <= dofs);
        bool isOver = IsFlatSince(Math.Max(levels.Count - 1 - Patience, grown), Stays);
        Stall = isOver || IsFlatSince(levels.Count - 1 - Lately, StaysLately) ? Where(space.Mesh, demand.Indicators) : null;
        return !isOver;
    }

    private static string Where(Mesh mesh, double[] indicators)
    {
        int[] marked = Marking.Mark(mesh, indicators, 0.5);
        double own = indicators.DefaultIfEmpty().Max(), largest = mesh.World.Max(own);
        string? place = null;
        if (mesh.CellCount > 0 && own == largest)
        {
            int cell = Array.IndexOf(indicators, own);
            double size = Math.Sqrt(mesh.SquaredDiameter(cell));
            place = PointFunction.Describe(
                Array.ConvertAll(mesh.Vertex(mesh.Cell(cell)[0]).ToArray(), x => Math.Abs(x) < 2 * size ? 0 : x));
        }

        double share = (double)mesh.World.Sum((long)marked.Length) / mesh.World.Sum((long)mesh.CellCount);
        return $"half of the error sits in {100 * share:G2} % of the cells, most of all near {mesh.World.FirstText(place)}";
    }
}
