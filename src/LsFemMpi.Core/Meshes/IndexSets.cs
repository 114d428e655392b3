namespace LsFemMpi.Meshes;

/// <summary>Numbers sets of indices, so that one integer says which ranks share a vertex or which groups hold a facet.</summary>
internal sealed class IndexSets
{
    public const int Empty = 0;

    private readonly List<int[]> sets = [[]];
    private readonly Dictionary<long, int> extended = [];
    private readonly Dictionary<long, int> common = [];

    /// <summary>The ascending members of a set.</summary>
    public int[] this[int set] => sets[set];

    /// <summary>The set with one more member.</summary>
    public int With(int set, int member)
    {
        int[] members = sets[set];
        if (Array.IndexOf(members, member) >= 0)
            return set;
        if (extended.TryGetValue(Key(set, member), out int result))
            return result;

        // A set is only ever made by adding its largest member last, which gives equal sets one number.
        if (members.Length == 0 || member > members[^1])
        {
            result = sets.Count;
            sets.Add([.. members, member]);
        }
        else
        {
            result = Of(members.Append(member).Order());
        }

        return extended[Key(set, member)] = result;
    }

    public int Of(IEnumerable<int> members) => members.Aggregate(Empty, With);

    public int Intersect(int first, int second)
    {
        if (first == Empty || second == Empty)
            return Empty;
        if (!common.TryGetValue(Key(first, second), out int result))
            common[Key(first, second)] = result = Of(sets[first].Intersect(sets[second]));
        return result;
    }

    private static long Key(int first, int second) => ((long)first << 32) | (uint)second;
}
