using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Preconditioners;

/// <summary>Undoes the latest bisections: each vertex without children goes, and takes the mean of its parents.</summary>
/// <remarks>That about doubles the cells' size. It needs no coarse mesh, so cells may have moved between ranks.</remarks>
internal sealed class Coarsening
{
    /// <summary>A family has a vertex's identifier, and those of its parents.</summary>
    public const int FamilyWidth = 3;

    /// <summary>Collective.</summary>
    /// <param name="fine">The graph to coarsen.</param>
    /// <param name="families">Those of its vertices. They are replaced by the coarse ones.</param>
    public Coarsening(VertexGraph fine, ref long[] families)
    {
        (Fine, GhostExchange layout) = (fine, fine.Exchange);
        long[] globals = layout.GlobalNumbers(), sources = GlobalSources(fine, families, globals);
        long[] firsts = layout.World.AllGatherValue(layout.World.ExclusiveSum(layout.OwnedCount));
        long first = firsts[layout.World.Rank];

        var numbers = new int[layout.OwnedCount];
        int owned = 0;
        for (int vertex = 0; vertex < numbers.Length; vertex++)
            numbers[vertex] = sources[2 * vertex] == globals[vertex] ? owned++ : -1;
        (Dictionary<long, int> ghosts, Sources) = ([], new int[sources.Length]);
        for (int slot = 0; slot < sources.Length; slot++)
        {
            long source = sources[slot];
            Sources[slot] = (ulong)(source - first) < (ulong)numbers.Length ? numbers[source - first]
                : ghosts.TryGetValue(source, out int known) ? known : ghosts[source] = owned + ghosts.Count;
        }

        long[] keys = [.. ghosts.Keys];
        var exchange = GhostExchange.Requested(
            layout.World, owned, Array.ConvertAll(keys, key => Owner(firsts, key)), keys, key => numbers[key - first]);
        (var kept, Kept) = (new long[exchange.Count * FamilyWidth], new int[owned]);
        for (int vertex = 0; vertex < numbers.Length; vertex++)
        {
            if (numbers[vertex] < 0)
                continue;
            families.AsSpan(vertex * FamilyWidth, FamilyWidth).CopyTo(kept.AsSpan(numbers[vertex] * FamilyWidth));
            Kept[numbers[vertex]] = vertex;
        }

        exchange.UpdateGhosts(MemoryMarshal.Cast<long, double>(kept.AsSpan()), FamilyWidth);
        (families, Coarse) = (kept, new VertexGraph(exchange, CollectionsMarshal.AsSpan(CoarseEnds(exchange.Count))));
    }

    public VertexGraph Fine { get; }

    public VertexGraph Coarse { get; }

    /// <summary>For each owned coarse vertex, its number among the fine ones.</summary>
    public int[] Kept { get; }

    /// <summary>For each fine vertex, the two coarse ones whose mean it is. They are the same for one that stays.</summary>
    public int[] Sources { get; }

    // The last rank that starts at or before a number. Those before it with the same start have nothing.
    private static int Owner(long[] firsts, long global)
    {
        (int low, int high) = (0, firsts.Length - 1);
        while (low < high)
            (low, high) = (low + high + 1) / 2 is var middle && firsts[middle] <= global ? (middle, high) : (low, middle - 1);
        return low;
    }

    // A vertex with children is next to one of them, and one without is next to both of its parents, on some rank.
    private static long[] GlobalSources(VertexGraph graph, long[] families, long[] globals)
    {
        // For each vertex: whether it has children, and its parents' global numbers from 1.
        var found = new double[graph.Count * FamilyWidth];
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void Look(int child, int other)
        {
            for (int slot = child * FamilyWidth + 1; slot < (child + 1) * FamilyWidth; slot++)
            {
                if (families[slot] == families[other * FamilyWidth])
                    (found[slot], found[other * FamilyWidth]) = (globals[other] + 1, 1);
            }
        }

        for (int vertex = 0, edge = 0; vertex < graph.Count; vertex++)
        {
            for (; edge < graph.Starts[vertex + 1]; edge++)
            {
                Look(vertex, graph.Others[edge]);
                Look(graph.Others[edge], vertex);
            }
        }

        graph.Exchange.ShareLargest(found, FamilyWidth);
        var sources = new long[2 * graph.Count];
        for (int vertex = 0, at = 0; vertex < graph.Count; vertex++, at += FamilyWidth)
        {
            bool goes = found[at] == 0 && found[at + 1] > 0 && found[at + 2] > 0;
            for (int end = 0; end < 2; end++)
                sources[2 * vertex + end] = goes ? (long)found[at + 1 + end] - 1 : globals[vertex];
        }

        return sources;
    }

    // A fine edge joins all sources of its two ends.
    private List<int> CoarseEnds(int count)
    {
        (var table, List<int> ends) = (new SimplexTable(count, Fine.Others.Length / 3), []);
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        void Join(int one, int other)
        {
            (int low, int high) = (Math.Min(one, other), Math.Max(one, other));
            if (low == high || table.Find(low, high) >= 0)
                return;
            table.Add(low, high);
            ends.Add(low);
            ends.Add(high);
        }

        for (int vertex = 0, edge = 0; vertex < Fine.Count; vertex++)
        {
            Join(Sources[2 * vertex], Sources[2 * vertex + 1]);
            for (; edge < Fine.Starts[vertex + 1]; edge++)
            {
                for (int pair = 0; pair < 4; pair++)
                    Join(Sources[2 * vertex + (pair & 1)], Sources[2 * Fine.Others[edge] + (pair >> 1)]);
            }
        }

        return ends;
    }
}
