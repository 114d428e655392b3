namespace LsFemMpi.Meshes.Drawing;

/// <summary>Finds where flat facets stand for a curve, or a curved surface.</summary>
/// <remarks>
/// A gentle kink that is no corner or edge of the drawing is in a curve. Where the file does not tell those, the shape decides.
/// Facets in one plane make a patch. A polygon's side has nodes between its corners, where it does not turn. A chord of a curve
/// has none: each of its nodes lies on a gentle kink. One chord alone is a chamfer, and two or more in a row are a curve.
/// </remarks>
internal sealed class Faceting
{
    private const double LeastError = 5e-6;

    // In radians. Below the first, a kink may be a file's round-off, and costs less than that.
    // The second lies between the 51° of Gmsh's coarsest circle and the 55° at the corner of a chamfered block.
    private const double Flat = 0.005, Sharp = 0.93;

    // Beyond this angle, chords must be about as wide as each other: long sides between short chamfers are a polygon.
    private const double Steep = 0.5, WidthRatio = 2;

    private readonly Surfaces surfaces;
    private readonly List<int> slots;
    private readonly List<Ridge> kinks = [];
    private readonly DisjointSets patches;

    private Faceting(Surfaces surfaces, List<int> slots)
    {
        (this.surfaces, this.slots, patches) = (surfaces, slots, new DisjointSets(slots.Count));
        foreach (Ridge ridge in Kinks.Of(surfaces, slots))
        {
            if (Math.Abs(ridge.First.Angle) < Flat)
                patches.Join(ridge.First.Facet, ridge.Second.Facet);
            else if (Math.Abs(ridge.First.Angle) < Sharp)
                kinks.Add(ridge);
        }
    }

    /// <summary>What to tell the user, or null.</summary>
    public static string? Warning(Surfaces surfaces)
    {
        if (surfaces.Mesh.Bulges.Bubbles.Order > 1)
            return null;
        List<Curve> curves =
            [.. new Faceting(surfaces, surfaces.Boundary).Curves(), .. new Faceting(surfaces, surfaces.Interfaces).Curves()];
        if (curves.MaxBy(curve => curve.Error) is not { } worst)
            return null;
        Span<int> corners = stackalloc int[3];
        surfaces.CornersOf(worst.Slot, corners);
        string? name = surfaces.Mesh.FacetLabels[worst.Slot] != MeshGroups.Interior ? surfaces.GroupOf(worst.Slot)
            : surfaces.RegionOf(surfaces.CellOf(worst.Slot)) is { } region ? $"of region {region}"
            : "between regions";

        // Areas, and temperatures under a source, go with the square of the radius, and so have twice its error.
        string others = curves.Count == 1 ? "" : $", as {(curves.Count == 2 ? "does 1 other" : $"do {curves.Count - 1} others")}";
        return $"the boundary {(name is null ? "" : name + " ")}near {surfaces.Describe(surfaces.Position(corners[0]))} "
            + $"looks curved{others}, but the cells are straight. They miss it by about "
            + $"{Percent(worst.Error)} of its radius, which can put results off by {Percent(2 * worst.Error)}, "
            + "and fluxes or stresses on it by more. Refinement keeps that error, and the estimates leave it out. "
            + "Unless it is a polygon, mesh it at second order, with Mesh.ElementOrder = 2 or gmsh -order 2.";
    }

    private static string Percent(double fraction) => FormattableString.Invariant($"{100 * fraction:G2} %");

    private int PatchOf(in Flank flank) => patches.Root(flank.Facet);

    private List<Curve> Curves()
    {
        if (kinks.Count == 0)
            return [];
        int[]? drawnOn = surfaces.Mesh.DrawnOn;
        List<Ridge> inner = drawnOn is null ? BetweenChords() : kinks.FindAll(kink => !IsDrawn(kink, drawnOn));

        // A kink of angle θ and length l beside a facet of width w leaves a gap of θ l w² / 24 between that and the curve.
        var bends = new Bend[slots.Count];
        foreach (Ridge kink in kinks)
        {
            foreach (Flank flank in (ReadOnlySpan<Flank>)[kink.First, kink.Second])
            {
                ref Bend bend = ref bends[PatchOf(flank)];
                double turn = flank.Angle * kink.Length / 2;
                bend = new(bend.Turn + turn, bend.AnyTurn + Math.Abs(turn), bend.Gap + turn * flank.Width * flank.Width / 12);
            }
        }

        var joined = new DisjointSets(slots.Count);
        inner.ForEach(kink => joined.Join(PatchOf(kink.First), PatchOf(kink.Second)));
        var curves = new Curve?[slots.Count];
        foreach (Ridge kink in inner)
        {
            if (drawnOn is not null || (bends[PatchOf(kink.First)].IsOneWay && bends[PatchOf(kink.Second)].IsOneWay))
                curves[joined.Root(PatchOf(kink.First))] ??= new Curve(slots[kink.First.Facet]);
        }

        for (int facet = 0; facet < slots.Count; facet++)
            curves[joined.Root(patches.Root(facet))]?.Add(Measure(slots[facet]), bends[facet]);
        return [.. curves.OfType<Curve>().Where(curve => curve.Error > LeastError)];
    }

    private List<Ridge> BetweenChords()
    {
        bool[] isChord = PatchesOn(kinks, surfaces.Dimension);
        List<Ridge> inner = kinks.FindAll(kink => isChord[PatchOf(kink.First)] && isChord[PatchOf(kink.Second)] && IsEven(kink));

        // Two chamfers meet only at their ends, and two strips of a fillet all along.
        bool[] isAlong = PatchesOn(inner, 1);
        return inner.FindAll(kink => isAlong[PatchOf(kink.First)] && isAlong[PatchOf(kink.Second)]);
    }

    // Whether a kink may be one of the drawing's own corners or edges.
    private bool IsDrawn(Ridge kink, int[] drawnOn) => (drawnOn[kink.Start], drawnOn[kink.End]) switch
    {
        (0, >= 0) or ( >= 0, 0) => true,
        var (start, end) => surfaces.Dimension == 3 && start > 0 && start == end,
    };

    private static bool IsEven(Ridge kink) => Math.Abs(kink.First.Angle) < Steep
        || Math.Max(kink.First.Width, kink.Second.Width) < WidthRatio * Math.Min(kink.First.Width, kink.Second.Width);

    // For each patch, whether all its facets have at least so many corners on these ridges.
    private bool[] PatchesOn(List<Ridge> ridges, int fewest)
    {
        (bool[] isOn, bool[] holds) = (new bool[surfaces.VertexCount], new bool[slots.Count]);
        ridges.ForEach(ridge => isOn[ridge.Start] = isOn[ridge.End] = true);
        Array.Fill(holds, true);
        Span<int> corners = stackalloc int[surfaces.Dimension];
        for (int facet = 0; facet < slots.Count; facet++)
        {
            surfaces.CornersOf(slots[facet], corners);
            int count = 0;
            foreach (int vertex in corners)
                count += isOn[vertex] ? 1 : 0;
            holds[patches.Root(facet)] &= count >= fewest;
        }

        return holds;
    }

    private double Measure(int slot)
    {
        Span<int> corners = stackalloc int[3];
        surfaces.CornersOf(slot, corners);
        Gmsh.Point origin = surfaces.Position(corners[0]), side = surfaces.Position(corners[1]) - origin;
        return surfaces.Dimension == 2 ? side.Length : side.Cross(surfaces.Position(corners[2]) - origin).Length / 2;
    }

    /// <summary>The integrals over a patch of the curvature, of its size, and of the distance from the curve.</summary>
    private readonly record struct Bend(double Turn, double AnyTurn, double Gap)
    {
        /// <summary>False in a zigzag.</summary>
        public bool IsOneWay => Math.Abs(Turn) > AnyTurn / 2;
    }

    /// <summary>Chords that follow each other, and one of their facets.</summary>
    private sealed class Curve(int slot)
    {
        private double measure, turn, gap;

        public int Slot => slot;

        /// <summary>The mean distance from the curve, times its mean curvature.</summary>
        public double Error => gap / measure * (turn / measure);

        public void Add(double facetMeasure, Bend bend) =>
            (measure, turn, gap) = (measure + facetMeasure, turn + Math.Abs(bend.Turn), gap + Math.Abs(bend.Gap));
    }
}
