using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Adaptivity;

/// <summary>Dörfler's marking over all ranks, decided by rank 0.</summary>
/// <remarks>Shares are whole numbers, so sums are exact and the result is the same by sorting and by histograms.</remarks>
internal static class Marking
{
    /// <summary>Rank 0 gathers the indicators of up to this many cells, and histograms beyond.</summary>
    public const long MostGathered = 2_000_000;

    // Indicators this close to the threshold tie: the solver's error, which depends on the partition, could swap them.
    private const double Tie = 1e-4;

    // A cell this small for its distance from the origin has too few digits left to be cut.
    private const double Resolution = 1e-12;

    private const int DigitBits = 11;

    /// <summary>Collective. A smallest set of cells whose indicators make up theta of the total; ties go by identifier.</summary>
    public static int[] Mark(Mesh mesh, double[] indicators, double theta, long mostGathered = MostGathered)
    {
        Communicator world = mesh.World;
        double[] usable = Refinable(mesh, indicators);
        double sum = world.Sum(usable.Sum());
        if (!(sum > 0))
            return [];
        int exponent = 59 - Math.ILogB(sum);
        long[] shares = Array.ConvertAll(usable, indicator => (long)Math.ScaleB(indicator, exponent));
        (long total, long cells) = (world.Sum(shares.Sum()), world.Sum((long)shares.Length));
        long target = Math.Clamp((long)(theta * total), 1, total);

        // All cells below this share together cannot make up what may stay unmarked.
        long least = (total - target) / cells;
        long[] candidates = Array.FindAll(shares, share => share >= least);
        long threshold = Threshold(world, candidates, candidates, target, cells > mostGathered);

        (List<int> marked, List<int> tied) = ([], []);
        long margin = (long)(Tie * threshold);
        for (int cell = 0; cell < shares.Length; cell++)
        {
            if (shares[cell] >= threshold - margin)
                (shares[cell] > threshold + margin ? marked : tied).Add(cell);
        }

        // Where equal cells make up just theta, as half of a symmetric mesh does, that error must not ask for one more.
        long missing = Math.Max(1, target - margin) - world.Sum(marked.Sum(cell => shares[cell]));
        if (missing <= 0)
            return [.. marked];
        long[] ids = [.. tied.Select(mesh.CellId)];
        long lastId = Threshold(world, ids, [.. tied.Select(cell => shares[cell])], missing, cells > mostGathered);
        marked.AddRange(tied.Where((_, index) => ids[index] >= lastId));
        return [.. marked];
    }

    /// <summary>How often a cell can be bisected before it runs out of digits.</summary>
    public static int MostBisections(Mesh mesh, int cell)
    {
        ReadOnlySpan<double> first = mesh.Vertex(mesh.Cell(cell)[0]);
        ReadOnlySpan<double> second = mesh.Vertex(mesh.Cell(cell)[1]);
        (double edge, double distance) = (0, 0);
        for (int axis = 0; axis < first.Length; axis++)
            (edge, distance) = (edge + Math.Abs(first[axis] - second[axis]), distance + Math.Abs(first[axis]));
        return mesh.Dimension * (1 + Math.Clamp(Math.ILogB(edge / (Resolution * distance)), -1, 60));
    }

    private static double[] Refinable(Mesh mesh, double[] indicators)
    {
        var usable = new double[indicators.Length];
        for (int cell = 0; cell < usable.Length; cell++)
            usable[cell] = MostBisections(mesh, cell) > 0 ? indicators[cell] : 0;
        return usable;
    }

    // The largest key such that the shares of the keys from it upwards reach the target.
    private static long Threshold(Communicator world, long[] keys, long[] shares, long target, bool byHistograms) =>
        byHistograms ? ByHistograms(world, keys, shares, target) : BySorting(world, keys, shares, target);

    private static long BySorting(Communicator world, long[] keys, long[] shares, long target)
    {
        long[] Gathered(long[] values) => Concatenate(world.Gather(values));
        (long[] allKeys, long[] allShares) = (Gathered(keys), Gathered(shares));
        Array.Sort(allKeys, allShares);
        int last = allKeys.Length;
        for (long sum = 0; last > 0 && sum < target;)
            sum += allShares[--last];
        return world.BroadcastValue(world.IsRoot ? allKeys[last] : 0);
    }

    // Finds the key digit by digit, from the shares of the keys that agree with it so far.
    private static long ByHistograms(Communicator world, long[] keys, long[] shares, long target)
    {
        long prefix = 0;
        for (int shift = 5 * DigitBits; shift >= 0; shift -= DigitBits)
        {
            var histogram = new long[1 << DigitBits];
            for (int i = 0; i < keys.Length; i++)
            {
                if (keys[i] >> shift >> DigitBits == prefix)
                    histogram[(keys[i] >> shift) & (histogram.Length - 1)] += shares[i];
            }

            world.Sum(histogram);
            int digit = histogram.Length - 1;
            for (; histogram[digit] < target; digit--)
                target -= histogram[digit];
            prefix = (prefix << DigitBits) + digit;
        }

        return world.BroadcastValue(prefix);
    }

    private static long[] Concatenate(long[][] parts)
    {
        var all = new List<long>();
        Array.ForEach(parts, part => all.AddRange(part));
        return [.. all];
    }
}
