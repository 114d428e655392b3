using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Gives a label to each set of physical groups that the elements of one dimension are in.</summary>
internal sealed class GroupSets(GmshFile file, int dimension)
{
    private readonly List<int> owners = file[(Shape)dimension].Owners;
    private readonly List<int[]> sets = [];
    private readonly Dictionary<int[], int> labelOfSet = new(SameNumbers.Instance);

    // Remembered by owners, so that only the first element of its kind costs an allocation.
    private readonly Dictionary<int[], int>.AlternateLookup<ReadOnlySpan<int>> labelOfOwners =
        new Dictionary<int[], int>(SameNumbers.Instance).GetAlternateLookup<ReadOnlySpan<int>>();

    private readonly List<int> key = [];
    private readonly List<int> uses = [];

    /// <summary>The label of one cell or facet, which the file lists as these elements.</summary>
    /// <param name="items">Indices of elements, each raised by <paramref name="offset"/>. None gives the empty set.</param>
    /// <param name="offset">What the first element's index would be.</param>
    public int Label(ReadOnlySpan<int> items, int offset = 0)
    {
        key.Clear();
        foreach (int item in items)
            key.Add(owners[item - offset]);
        if (!labelOfOwners.TryGetValue(CollectionsMarshal.AsSpan(key), out int label))
            labelOfOwners[CollectionsMarshal.AsSpan(key)] = label = LabelOfKey();
        uses[label]++;
        return label;
    }

    /// <summary>For each group's tag, how many cells or facets were given a label that has it.</summary>
    public Dictionary<int, int> Sizes()
    {
        var sizes = new Dictionary<int, int>();
        for (int label = 0; label < sets.Count; label++)
        {
            foreach (int tag in sets[label])
                sizes[tag] = sizes.GetValueOrDefault(tag) + uses[label];
        }
        return sizes;
    }

    /// <summary>The groups that have a name or an element, by tag, and each label's indices into them.</summary>
    /// <param name="interiorFacets">For a group's tag, how many of its facets lie between cells.</param>
    public (PhysicalGroup[] Groups, int[][] Labels) Finish(Dictionary<int, int> interiorFacets)
    {
        var all = new HashSet<int>();
        foreach (int owner in owners.Distinct())
            all.UnionWith(file.GroupsOf(dimension, owner));
        foreach (var named in file.Names.Keys)
        {
            if (named.Dimension == dimension)
                all.Add(named.Tag);
        }
        int[] tags = [.. all];
        Array.Sort(tags);
        var groups = Array.ConvertAll(
            tags, tag => new PhysicalGroup(tag, file.NameOf(dimension, tag), interiorFacets.GetValueOrDefault(tag)));
        return (groups, [.. sets.Select(set => Array.ConvertAll(set, tag => Array.BinarySearch(tags, tag)))]);
    }

    private int LabelOfKey()
    {
        int[] set = [.. key.SelectMany(owner => file.GroupsOf(dimension, owner)).Distinct()];
        Array.Sort(set);
        if (labelOfSet.TryAdd(set, sets.Count))
        {
            sets.Add(set);
            uses.Add(0);
        }
        return labelOfSet[set];
    }

    private sealed class SameNumbers : IEqualityComparer<int[]>, IAlternateEqualityComparer<ReadOnlySpan<int>, int[]>
    {
        public static readonly SameNumbers Instance = new();

        public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<int> alternate, int[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(int[] numbers) => GetHashCode(numbers.AsSpan());

        public int GetHashCode(ReadOnlySpan<int> alternate)
        {
            var hash = default(HashCode);
            hash.AddBytes(MemoryMarshal.AsBytes(alternate));
            return hash.ToHashCode();
        }

        public int[] Create(ReadOnlySpan<int> alternate) => alternate.ToArray();
    }
}
