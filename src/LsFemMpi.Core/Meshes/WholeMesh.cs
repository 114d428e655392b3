namespace LsFemMpi.Meshes;

/// <summary>A first mesh as one rank reads it, before it is partitioned.</summary>
/// <param name="Dimension">2 for triangles, 3 for tetrahedra.</param>
/// <param name="Coordinates"><c>Dimension</c> numbers for each vertex. Every vertex is in some cell.</param>
/// <param name="Cells"><c>Dimension + 1</c> vertices for each cell, in any orientation.</param>
/// <param name="CellLabels">For each cell, an index into <see cref="MeshGroups.CellLabels"/>.</param>
/// <param name="FacetLabels">
/// For each corner of each cell, the label of the facet opposite: an index into <see cref="MeshGroups.FacetLabels"/> on
/// the boundary and on inner surfaces, and <see cref="MeshGroups.Interior"/> elsewhere.
/// </param>
/// <param name="Groups">What the labels stand for.</param>
internal sealed record WholeMesh(
    int Dimension, double[] Coordinates, int[] Cells, int[] CellLabels, int[] FacetLabels, MeshGroups Groups)
{
    /// <summary>The curved cells' shapes, for their corners in the order of <see cref="Cells"/>.</summary>
    public Bulges Bulges { get; init; } = Bulges.None;

    /// <summary>
    /// Where in the drawing each vertex lies: 0 on a point, a curve's tag within that curve, or -1. Null if that is not known.
    /// </summary>
    public int[]? DrawnOn { get; init; }
}
