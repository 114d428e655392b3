namespace LsFemMpi.Meshes;

/// <summary>Numbers sets of ranks, so that a vertex needs one integer to say who shares it.</summary>
internal sealed class RankSets
{
    public const int Empty = 0;

    private readonly List<int[]> sets = [[]];
    private readonly Dictionary<long, int> extended = [];
    private readonly Dictionary<long, int> common = [];

    /// <summary>The ascending ranks of a set.</summary>
    public int[] this[int set] => sets[set];

    /// <summary>The set with one more rank.</summary>
    public int With(int set, int rank)
    {
        int[] ranks = sets[set];
        if (Array.IndexOf(ranks, rank) >= 0)
            return set;
        if (extended.TryGetValue(Key(set, rank), out int result))
            return result;

        // A set is only ever made by adding its largest rank last, which gives equal sets one number.
        if (ranks.Length == 0 || rank > ranks[^1])
        {
            result = sets.Count;
            sets.Add([.. ranks, rank]);
        }
        else
        {
            result = Of(ranks.Append(rank).Order());
        }

        return extended[Key(set, rank)] = result;
    }

    public int Of(IEnumerable<int> ranks) => ranks.Aggregate(Empty, With);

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
