using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>
/// The discrete gradient or curl: it sums values around the boundary of each owned edge or triangle, as in Stokes's theorem.
/// </summary>
/// <remarks>In 2D the integral along an edge is also the flux of the field turned by 90 degrees.</remarks>
internal sealed class Coboundary
{
    private readonly int width;

    public Coboundary(Space space, int dimension)
    {
        (Entities entities, SubEntities, width) = (space.EntitiesOf(dimension), space.EntitiesOf(dimension - 1), dimension + 1);
        int[] inCell = Simplex.SubEntities(space.Mesh.Dimension, dimension);
        Sides = GC.AllocateUninitializedArray<int>(entities.OwnedCount * width);
        for (int cell = 0, owned = entities.OwnedCount; cell < space.Mesh.CellCount; cell++)
        {
            for (int part = 0; part < entities.PerCell; part++)
            {
                int entity = entities.OfCells[cell * entities.PerCell + part];
                for (int side = 0; side < width && entity < owned; side++)
                    Sides[entity * width + side] = SubEntities.OfCells[cell * SubEntities.PerCell + inCell[part * width + side]];
            }
        }
    }

    /// <summary>The vertices or edges from which it maps.</summary>
    public Entities SubEntities { get; }

    /// <summary>Those opposite each corner of each entity. Their signs alternate.</summary>
    public int[] Sides { get; }

    /// <summary>Adds the image of values on all sub-entities, ghosts included.</summary>
    public void Add(ReadOnlySpan<double> onSubEntities, Span<double> target)
    {
        ReadOnlySpan<int> sides = Sides;
        for (int entity = 0, at = 0; at < sides.Length; entity++, at += width)
            target[entity] += onSubEntities[sides[at]] - onSubEntities[sides[at + 1]]
                + (width == 3 ? onSubEntities[sides[at + 2]] : 0);
    }

    /// <summary>This rank's share of the transpose.</summary>
    public void Restrict(ReadOnlySpan<double> source, Span<double> onSubEntities)
    {
        onSubEntities.Clear();
        ReadOnlySpan<int> sides = Sides;
        for (int entity = 0, at = 0; at < sides.Length; entity++, at += width)
        {
            onSubEntities[sides[at]] += source[entity];
            onSubEntities[sides[at + 1]] -= source[entity];
            if (width == 3)
                onSubEntities[sides[at + 2]] += source[entity];
        }
    }

    /// <summary>Collective.</summary>
    public SparseRows ToRows() => SparseRows.OfWidth(width, Sides, SubEntities.Exchange, (_, side) => Simplex.FacetSign(side));
}
