namespace LsFemMpi.Meshes.Gmsh;

/// <summary>The elements of one shape, in the file's order.</summary>
internal sealed class ElementList
{
    /// <summary>Each element's tag.</summary>
    public List<long> Tags { get; } = [];

    /// <summary>What gives each element its groups: a physical tag in format 2, an entity's tag in format 4.</summary>
    public List<int> Owners { get; } = [];

    /// <summary>The node tags of each element's corners, for simplices only.</summary>
    public List<long> Corners { get; } = [];

    /// <summary>The triangles or tetrahedra that have more nodes than corners.</summary>
    public List<(int Element, ElementType Type)> HighOrder { get; } = [];

    /// <summary>The tags of those further nodes.</summary>
    public List<long> OtherNodes { get; } = [];

    /// <summary>The partitions that the elements are in.</summary>
    public HashSet<int> Partitions { get; } = [];

    /// <summary>The number of elements.</summary>
    public int Count => Tags.Count;
}

/// <summary>A point, curve, surface or volume of the model.</summary>
/// <param name="Groups">The tags of its physical groups.</param>
/// <param name="Partition">The partition that it is in, or 0.</param>
internal readonly record struct Entity(int[] Groups, int Partition);

/// <summary>What a file says, whatever its format, before any of it is checked against the rest.</summary>
internal sealed class GmshFile(string name)
{
    /// <summary>The dimension of a group's name in format 2.0, which gives none.</summary>
    public const int AnyDimension = -1;

    private readonly ElementList[] elements = [new(), new(), new(), new(), new(), new(), new(), new()];

    /// <summary>The format's version.</summary>
    public double Version { get; set; }

    /// <summary>Each node's tag.</summary>
    public List<long> NodeTags { get; } = [];

    /// <summary>Each node's x, y and z.</summary>
    public List<double> Positions { get; } = [];

    /// <summary>For the tag of each node on a point, 0; within a curve, the curve's tag. Only format 4 tells.</summary>
    public Dictionary<long, int> DrawnOn { get; } = [];

    /// <summary>The names of physical groups.</summary>
    public Dictionary<(int Dimension, int Tag), string> Names { get; } = [];

    /// <summary>The entities, which only format 4 lists.</summary>
    public Dictionary<(int Dimension, int Tag), Entity> Entities { get; } = [];

    /// <summary>Whether the file shows that the mesh has more than one partition.</summary>
    public bool Partitioned { get; set; }

    /// <summary>For each group that Gmsh made for a partition, the user's group that it is a piece of, or 0.</summary>
    public Dictionary<(int Dimension, int Tag), int> Pieces { get; } = [];

    /// <summary>Whether the file has a section of elements.</summary>
    public bool HasElements { get; set; }

    /// <summary>The warnings so far.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>The elements of a shape.</summary>
    public ElementList this[Shape shape] => elements[(int)shape];

    /// <summary>A physical tag without its sign, which only says that the group takes an entity reversed.</summary>
    public static int ReadGroupTag(Scanner scanner) =>
        scanner.Int() is not int.MinValue and int tag ? Math.Abs(tag) : throw scanner.Unexpected("a physical tag");

    /// <summary>The physical tags of the elements with this owner.</summary>
    public int[] GroupsOf(int dimension, int owner)
    {
        int[] tags = Version < 4 ? [owner] : Entities.TryGetValue((dimension, owner), out var entity) ? entity.Groups : [];
        return [.. tags.Select(tag => Pieces.GetValueOrDefault((dimension, tag), tag)).Where(tag => tag != 0)];
    }

    /// <summary>The name of a physical group, if it has one.</summary>
    public string? NameOf(int dimension, int tag) =>
        Names.GetValueOrDefault((dimension, tag)) ?? Names.GetValueOrDefault((AnyDimension, tag));

    /// <summary>Reads a node's x, y and z, and gives the <see cref="Scanner.Mark"/> of x.</summary>
    public int ReadPosition(Scanner scanner)
    {
        Positions.Add(scanner.Real());
        int start = scanner.Mark;
        Positions.Add(scanner.Real());
        Positions.Add(scanner.Real());
        return start;
    }

    /// <summary>Reads an element's nodes, and keeps those of a simplex that give it its place and shape.</summary>
    public void ReadElement(Scanner scanner, ElementType type, long tag, int owner)
    {
        var list = this[type.Shape];
        bool mayBend = type is { Shape: Shape.Triangle or Shape.Tetrahedron, Order: > 1 };
        if (mayBend)
            list.HighOrder.Add((list.Count, type));
        list.Tags.Add(tag);
        list.Owners.Add(owner);
        int corners = type.Shape <= Shape.Tetrahedron ? (int)type.Shape + 1 : 0;
        for (int i = 0; i < type.Nodes; i++)
        {
            long node = scanner.Tag(wide: Version > 4);
            if (i < corners)
                list.Corners.Add(node);
            else if (mayBend)
                list.OtherNodes.Add(node);
        }
    }

    /// <summary>A refusal of this file.</summary>
    public InputException Error(string message) => new($"{name}: {message}");

    /// <summary>Adds a warning about this file.</summary>
    public void Warn(string message) => Warnings.Add($"{name}: {message}");
}
