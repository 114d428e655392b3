namespace LsFemMpi.Meshes;

/// <summary>A named or numbered set of cells or facets.</summary>
/// <param name="Number">Its physical tag.</param>
/// <param name="Name">Its name, if it has one.</param>
/// <param name="InteriorFacets">How many of a facet group's facets lie between two cells, where they carry no label.</param>
internal sealed record PhysicalGroup(int Number, string? Name, int InteriorFacets = 0);

/// <summary>The physical groups of a mesh. A label stands for a set of groups, since an entity may be in several or none.</summary>
/// <param name="Regions">The groups of cells.</param>
/// <param name="Boundaries">The groups of facets.</param>
/// <param name="CellLabels">For each cell label, indices into <paramref name="Regions"/>.</param>
/// <param name="FacetLabels">For each facet label, indices into <paramref name="Boundaries"/>.</param>
internal sealed record MeshGroups(PhysicalGroup[] Regions, PhysicalGroup[] Boundaries, int[][] CellLabels, int[][] FacetLabels)
{
    /// <summary>The label of a facet between two cells.</summary>
    public const int Interior = -1;
}
