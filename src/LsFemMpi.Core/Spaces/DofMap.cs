using LsFemMpi.Elements;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Spaces;

/// <summary>Where one field's degrees of freedom lie in the vectors of a <see cref="Space"/>.</summary>
/// <remarks>
/// The components of one basis function lie side by side. The lowest order comes first, by vertex or facet. A flux ends in its
/// <see cref="Jumps"/>.
/// </remarks>
internal sealed class DofMap
{
    private readonly Group[] groups;

    /// <summary>Collective. Reserves the owned dofs; <see cref="Number"/> must follow.</summary>
    public DofMap(Space space, Field field, int firstOwned)
    {
        (Field, Element, FirstOwned) = (field, Element.Of(field.Family, space.Mesh.Dimension, space.Order), firstOwned);
        groups = [.. Element.Groups.Select(group => new Group(space.EntitiesOf(group.PartDimension), group.PerPart, Components))];
        foreach (Group group in groups)
            (group.FirstOwned, OwnedSize) = (firstOwned + OwnedSize, checked(OwnedSize + group.OwnedSize));
        CellDofs = GC.AllocateUninitializedArray<int>(checked(space.Mesh.CellCount * Element.Count));
        Jumps = field.Family == ElementFamily.RaviartThomas ? JumpsOn(space.Mesh, firstOwned + OwnedSize) : [];
        OwnedSize = checked(OwnedSize + Jumps.Length * Components);
    }

    public Field Field { get; }

    public Element Element { get; }

    public int Components => Field.Components;

    /// <summary>The first component's dof of each of the element's functions on each cell.</summary>
    public int[] CellDofs { get; }

    /// <summary>
    /// A second dof for each function of a <see cref="FacetSide.Jump"/>, with the function's slot in <see cref="CellDofs"/>.
    /// Only that cell has it, and its coefficient is the sum of the two. So this one is the sum of both sides' outward fluxes.
    /// </summary>
    public (int Slot, int Dof)[] Jumps { get; }

    /// <summary><see cref="CellDofs"/> with the <see cref="Jumps"/> in their slots.</summary>
    public int[] CellDofsWithJumps => field ??= WithJumps();

    public int FirstOwned { get; }

    public int OwnedSize { get; }

    /// <summary>The vertices or facets, which carry P_1 or RT_0.</summary>
    public Entities LowestOrderEntities => groups[0].Entities;

    /// <summary>The owned dofs of the lowest order.</summary>
    public Range LowestOrder => FirstOwned..(FirstOwned + groups[0].OwnedSize);

    public ReadOnlySpan<int> Of(int cell) => CellDofs.AsSpan(cell * Element.Count, Element.Count);

    public ReadOnlySpan<int> WithJumpsOf(int cell) => CellDofsWithJumps.AsSpan(cell * Element.Count, Element.Count);

    /// <summary>Adds a multiple of each facet's own dofs to those of its jump.</summary>
    public void AddToJumps(double factor, double[] vector)
    {
        foreach ((int slot, int dof) in Jumps)
        {
            for (int component = 0; component < Components; component++)
                vector[dof + component] += factor * vector[CellDofs[slot] + component];
        }
    }

    /// <summary>Puts the ghosts from a dof on, fills <see cref="CellDofs"/>, and returns the dof after the ghosts.</summary>
    public int Number(int firstGhost)
    {
        int function = 0;
        foreach (Group group in groups)
        {
            (group.FirstGhost, firstGhost) = (firstGhost, checked(firstGhost + group.GhostSize));
            Fill(group, function);
            function += group.PerEntity * group.Entities.PerCell;
        }

        return firstGhost;
    }

    /// <summary>The dofs on the entities that a function picks from each exchange.</summary>
    public IEnumerable<int> On(Func<GhostExchange, int[]> entities) => groups.SelectMany(group =>
        entities(group.Entities.Exchange).SelectMany(entity => Enumerable.Range(group.FirstDof(entity), group.Width)));

    private (int Slot, int Dof)[] JumpsOn(Mesh mesh, int first)
    {
        List<(int, int)> jumps = [];
        foreach (int slot in mesh.JumpFacets())
        {
            foreach (int function in Element.OnFacet(slot % mesh.Corners))
                jumps.Add((slot / mesh.Corners * Element.Count + function, first + jumps.Count * Components));
        }

        return [.. jumps];
    }

    private int[] WithJumps()
    {
        int[] dofs = Jumps.Length == 0 ? CellDofs : [.. CellDofs];
        foreach ((int slot, int dof) in Jumps)
            dofs[slot] = dof;
        return dofs;
    }

    private void Fill(Group group, int firstFunction)
    {
        (int[] ofCells, int[] dofs, int components) = (group.Entities.OfCells, CellDofs, Components);
        (int perCell, int perEntity, int stride) = (group.Entities.PerCell, group.PerEntity, Element.Count);
        for (int cell = 0, cells = ofCells.Length / perCell; cell < cells; cell++)
        {
            int slot = cell * stride + firstFunction;
            for (int part = 0; part < perCell; part++)
            {
                int first = group.FirstDof(ofCells[cell * perCell + part]);
                for (int i = 0; i < perEntity; i++)
                    dofs[slot++] = first + i * components;
            }
        }
    }

    private sealed class Group(Entities entities, int perEntity, int components)
    {
        private readonly int ownedCount = entities.OwnedCount;

        public Entities Entities { get; } = entities;

        public int PerEntity { get; } = perEntity;

        public int Width { get; } = perEntity * components;

        public int FirstOwned { get; set; }

        public int FirstGhost { get; set; }

        public int OwnedSize => checked(ownedCount * Width);

        public int GhostSize => checked((Entities.Count - ownedCount) * Width);

        public int FirstDof(int entity) =>
            entity < ownedCount ? FirstOwned + entity * Width : FirstGhost + (entity - ownedCount) * Width;
    }
}
