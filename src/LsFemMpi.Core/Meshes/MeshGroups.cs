using System.Text;

namespace LsFemMpi.Meshes;

/// <summary>A named or numbered set of cells or facets.</summary>
/// <param name="Number">Its physical tag.</param>
/// <param name="Name">Its name, if it has one.</param>
/// <param name="InteriorFacets">How many of a facet group's facets lie between two cells in the file.</param>
internal sealed record PhysicalGroup(int Number, string? Name, int InteriorFacets = 0);

/// <summary>Where a labelled facet of a cell lies.</summary>
internal enum FacetSide
{
    /// <summary>On the boundary.</summary>
    Outer,

    /// <summary>On an inner surface, whose facets have a label in both their cells.</summary>
    Inner,

    /// <summary>The one side of an inner facet that takes its conditions, and has the dofs of the fluxes' jumps.</summary>
    Jump,
}

/// <summary>A mesh's physical groups. A label stands for a set of groups, since an entity may be in several or none.</summary>
/// <param name="Regions">The groups of cells.</param>
/// <param name="Boundaries">The groups of facets.</param>
/// <param name="CellLabels">For each cell label, indices into <paramref name="Regions"/>.</param>
/// <param name="FacetLabels">For each facet label, indices into <paramref name="Boundaries"/>.</param>
internal sealed record MeshGroups(PhysicalGroup[] Regions, PhysicalGroup[] Boundaries, int[][] CellLabels, int[][] FacetLabels)
{
    /// <summary>The label of a facet between two cells that is in no group.</summary>
    public const int Interior = -1;

    /// <summary>For each facet label. Empty if all are on the boundary.</summary>
    public FacetSide[] Sides { get; init; } = [];

    /// <summary>The groups of points.</summary>
    public PhysicalGroup[] Points { get; init; } = [];

    /// <summary>The groups of edges, in 3D.</summary>
    public PhysicalGroup[] Edges { get; init; } = [];

    public bool HasJumps => Array.IndexOf(Sides, FacetSide.Jump) >= 0;

    public static MeshGroups FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        T[] Many<T>(Func<T> read) => [.. Enumerable.Range(0, reader.ReadInt32()).Select(_ => read())];
        PhysicalGroup Group() => new(reader.ReadInt32(), reader.ReadBoolean() ? reader.ReadString() : null, reader.ReadInt32());
        int[] Label() => Many(reader.ReadInt32);
        var groups = new MeshGroups(Many(Group), Many(Group), Many(Label), Many(Label));
        return reader.BaseStream.Position == bytes.Length
            ? groups
            : groups with { Sides = Many(() => (FacetSide)reader.ReadInt32()), Points = Many(Group), Edges = Many(Group) };
    }

    public FacetSide SideOf(int label) => label == Interior ? FacetSide.Inner : Sides.Length > 0 ? Sides[label] : FacetSide.Outer;

    /// <summary>Whether a group of facets has some between two cells.</summary>
    public bool IsInner(int group) =>
        Sides.Where((side, label) => side != FacetSide.Outer && FacetLabels[label].Contains(group)).Any();

    /// <summary>Checkpoints store a checksum of these: keep the layout.</summary>
    public byte[] ToBytes()
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, Encoding.UTF8);

        void Many<T>(T[] items, Action<T> write)
        {
            writer.Write(items.Length);
            Array.ForEach(items, write);
        }

        void Group(PhysicalGroup group)
        {
            writer.Write(group.Number);
            writer.Write(group.Name is not null);
            if (group.Name is not null)
                writer.Write(group.Name);
            writer.Write(group.InteriorFacets);
        }

        Many(Regions, Group);
        Many(Boundaries, Group);
        Many(CellLabels, label => Many(label, writer.Write));
        Many(FacetLabels, label => Many(label, writer.Write));
        if (Sides.Length + Points.Length + Edges.Length > 0)
        {
            Many(Sides, side => writer.Write((int)side));
            Many(Points, Group);
            Many(Edges, Group);
        }

        return stream.ToArray();
    }
}
