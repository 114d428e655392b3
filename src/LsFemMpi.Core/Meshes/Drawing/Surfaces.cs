using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>The boundary of a mesh that one rank holds whole, the interfaces between its regions, and its pieces.</summary>
/// <remarks>A facet is known by its slot in <see cref="WholeMesh.Cells"/>: that of the corner opposite.</remarks>
internal sealed class Surfaces
{
    private readonly DisjointSets pieces;

    public Surfaces(WholeMesh mesh)
    {
        Mesh = mesh;
        pieces = new DisjointSets(mesh.CellLabels.Length);
        var table = new SimplexTable(VertexCount, mesh.Cells.Length / 2);
        var firstSlots = new int[mesh.Cells.Length / 2];
        Span<int> corners = stackalloc int[3];
        for (int slot = 0; slot < mesh.Cells.Length; slot++)
        {
            if (mesh.Groups.SideOf(mesh.FacetLabels[slot]) == FacetSide.Outer)
            {
                Boundary.Add(slot);
                continue;
            }

            CornersOf(slot, corners);
            int facet = table.Find(corners[0], corners[1], corners[2]);
            if (facet < 0)
            {
                firstSlots[table.Add(corners[0], corners[1], corners[2])] = slot;
                continue;
            }

            (int cell, int other) = (CellOf(slot), CellOf(firstSlots[facet]));
            pieces.Join(cell, other);
            if (mesh.CellLabels[cell] != mesh.CellLabels[other] || mesh.FacetLabels[slot] != MeshGroups.Interior)
                Interfaces.Add(mesh.CellLabels[cell] < mesh.CellLabels[other] ? slot : firstSlots[facet]);
        }
    }

    public WholeMesh Mesh { get; }

    public int Dimension => Mesh.Dimension;

    public int VertexCount => Mesh.Coordinates.Length / Dimension;

    public List<int> Boundary { get; } = [];

    /// <summary>The facets between two regions or on an inner surface, each from one side.</summary>
    public List<int> Interfaces { get; } = [];

    /// <summary>How many sets of cells there are that share no facet with each other.</summary>
    public int PieceCount => pieces.Count;

    public int PieceOf(int cell) => pieces.Root(cell);

    public int CellOf(int slot) => slot / (Dimension + 1);

    public Point Position(int vertex) => Point.Of(Mesh.Coordinates.AsSpan(vertex * Dimension, Dimension));

    public Point Corner(int cell, int corner) => Position(Mesh.Cells[cell * (Dimension + 1) + corner]);

    /// <summary>Writes a facet's vertices in ascending order.</summary>
    public void CornersOf(int slot, Span<int> into)
    {
        int first = slot - slot % (Dimension + 1);
        for (int count = 0; count < Dimension; count++)
        {
            int vertex = Mesh.Cells[first + count < slot ? first + count : first + count + 1], place = count;
            for (; place > 0 && into[place - 1] > vertex; place--)
                into[place] = into[place - 1];
            into[place] = vertex;
        }
    }

    /// <summary>A cell's region in a message, or null if it is in none.</summary>
    public string? RegionOf(int cell) => Named(Mesh.Groups.Regions, Mesh.Groups.CellLabels[Mesh.CellLabels[cell]]);

    /// <summary>A labelled facet's group in a message, or null if it is in none.</summary>
    public string? GroupOf(int slot) => Named(Mesh.Groups.Boundaries, Mesh.Groups.FacetLabels[Mesh.FacetLabels[slot]]);

    /// <summary>A place in a message.</summary>
    public string Describe(Point point)
    {
        double noise = 1e-12 * point.Length;
        string Coordinate(int axis) => FormattableString.Invariant($"{(Math.Abs(point[axis]) > noise ? point[axis] : 0):G6}");
        return $"({string.Join(", ", Enumerable.Range(0, Dimension).Select(Coordinate))})";
    }

    private static string? Named(PhysicalGroup[] groups, int[] label) =>
        label.Length == 0 ? null : string.Join('/', label.Take(3).Select(index => Named(groups[index])));

    private static string Named(PhysicalGroup group) => group.Name is { } name ? $"'{name}'" : $"{group.Number}";
}
