using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>Finds pieces of a mesh that touch or overlap but share no facet, as when a drawing is not fragmented.</summary>
/// <remarks>
/// A boundary facet touches another piece if one of its inner points lies in it; or all its corners, since two meshes of a
/// curve may meet only at nodes. So a single common point is no contact, and a crack within one piece is none.
/// </remarks>
internal sealed class Contacts
{
    private const int MostNamed = 3;

    // How far the points that find a narrow overlap lie from a facet's corners, on the way to its centre.
    private const double Inset = 0.03;

    private readonly Surfaces surfaces;
    private readonly HashSet<(int, int)> pairs = [];
    private readonly List<string> places = [];

    // For a facet and another piece, a bit for each corner that lies in that piece.
    private readonly Dictionary<(int Slot, int Piece), int> cornersWithin = [];

    private Contacts(Surfaces surfaces) => this.surfaces = surfaces;

    /// <summary>What to tell the user, or null.</summary>
    public static string? Warning(Surfaces surfaces)
    {
        if (surfaces.PieceCount == 1 || new Contacts(surfaces).Find() is not [_, ..] places)
            return null;
        string parts = surfaces.Dimension == 2 ? "Surface" : "Volume";
        return $"the mesh has {surfaces.PieceCount} separate pieces, and some touch or overlap but are not joined: "
            + $"{string.Join("; ", places.Take(MostNamed))}{(places.Count > MostNamed ? "; and more" : "")}. "
            + "No flux and no force passes between them. Unless that is meant, fragment them in Gmsh with "
            + $"BooleanFragments{{ {parts}{{:}}; Delete; }}{{}}, or without OpenCASCADE with Coherence, "
            + "and define the physical groups after that.";
    }

    private List<string> Find()
    {
        List<int> slots = surfaces.Boundary, near = [];
        (Box[] boxes, int[] pieces) = (new Box[slots.Count], new int[slots.Count]);
        for (int facet = 0; facet < slots.Count; facet++)
            (boxes[facet], pieces[facet]) = (BoxOf(slots[facet]), surfaces.PieceOf(surfaces.CellOf(slots[facet])));
        var tree = new BoxTree(boxes, pieces);
        for (int cell = 0; cell < surfaces.Mesh.CellLabels.Length && places.Count <= MostNamed; cell++)
        {
            var shape = new CellShape(surfaces, cell);
            int piece = surfaces.PieceOf(cell);
            near.Clear();
            tree.Find(shape.Box, piece, near);
            foreach (int facet in near)
            {
                (int, int) pair = (Math.Min(piece, pieces[facet]), Math.Max(piece, pieces[facet]));
                if (pairs.Contains(pair) || Touch(slots[facet], shape, piece) is not { } point)
                    continue;
                pairs.Add(pair);
                places.Add($"{Names(cell, surfaces.CellOf(slots[facet]))} near {surfaces.Describe(point)}");
            }
        }

        return places;
    }

    private Box BoxOf(int slot)
    {
        int cell = surfaces.CellOf(slot);
        if (surfaces.Mesh.Bulges.Has(cell))
            return new CellShape(surfaces, cell).Box;
        Span<int> corners = stackalloc int[3];
        surfaces.CornersOf(slot, corners);
        Box At(int vertex) => new(surfaces.Position(vertex), surfaces.Position(vertex));
        return At(corners[0]).With(At(corners[1])).With(At(corners[surfaces.Dimension - 1]));
    }

    // A point at which a facet touches the piece of a cell.
    private Point? Touch(int slot, in CellShape host, int piece)
    {
        (int dimension, int cell) = (surfaces.Dimension, surfaces.CellOf(slot));
        int opposite = slot % (dimension + 1), within = 0;
        var own = new CellShape(surfaces, cell);
        Point Between(int corner, double towardsCentre)
        {
            Span<double> barycentric = stackalloc double[4];
            barycentric[..(dimension + 1)].Fill(towardsCentre / dimension);
            barycentric[corner] += 1 - towardsCentre;
            barycentric[opposite] = 0;
            return own.At(barycentric);
        }

        for (int corner = 0; corner <= dimension; corner++)
        {
            if (corner == opposite)
                continue;
            foreach (double towardsCentre in (ReadOnlySpan<double>)[1, 0.5, Inset])
            {
                if (Between(corner, towardsCentre) is var point && host.Contains(point))
                    return point;
            }

            within |= host.Contains(surfaces.Corner(cell, corner)) ? 1 << corner : 0;
        }

        if (within != 0)
            within = cornersWithin[(slot, piece)] = within | cornersWithin.GetValueOrDefault((slot, piece));
        return int.PopCount(within) == dimension ? Between(0, 1) : null;
    }

    private string Names(int first, int second) => (surfaces.RegionOf(first), surfaces.RegionOf(second)) switch
    {
        (null, null) => "two pieces",
        var (one, other) when one == other => $"two pieces of region {one}",
        ({ } one, { } other) => $"regions {one} and {other}",
        var (one, other) => $"region {one ?? other} and a piece in no region",
    };
}
