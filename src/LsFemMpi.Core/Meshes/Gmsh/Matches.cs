namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Brings together the simplices that have the same vertices.</summary>
internal static class Matches
{
    /// <summary>Writes an item's vertices in ascending order. A first vertex that is negative leaves the item out.</summary>
    public delegate void CornersOf(int item, Span<int> corners);

    /// <summary>Calls <paramref name="visit"/> for each distinct simplex, with its items in ascending order.</summary>
    /// <remarks>Items are dealt out by their lowest vertex, which leaves only a few to sort for each.</remarks>
    public static void ForEach(int vertices, int items, CornersOf cornersOf, Action<ReadOnlySpan<int>> visit)
    {
        Span<int> corners = [0, 0, 0, 0];
        var next = new int[vertices + 1];
        for (int item = 0; item < items; item++)
        {
            cornersOf(item, corners);
            if (corners[0] >= 0)
                next[corners[0] + 1]++;
        }
        int most = 0;
        for (int vertex = 0; vertex < vertices; vertex++)
        {
            most = Math.Max(most, next[vertex + 1]);
            next[vertex + 1] += next[vertex];
        }

        var entries = new Entry[next[vertices]];
        for (int item = 0; item < items; item++)
        {
            cornersOf(item, corners);
            if (corners[0] >= 0)
                entries[next[corners[0]]++] = new((long)corners[1] << 32 | (uint)corners[2], corners[3], item);
        }

        var run = new int[most];
        for (int vertex = 0, start = 0; vertex < vertices; start = next[vertex++])
        {
            var hand = entries.AsSpan(start..next[vertex]);
            hand.Sort();
            for (int i = 0, length = 0; i < hand.Length; i++)
            {
                run[length++] = hand[i].Item;
                if (i + 1 < hand.Length && hand[i + 1].Middle == hand[i].Middle && hand[i + 1].Last == hand[i].Last)
                    continue;
                visit(run.AsSpan(0, length));
                length = 0;
            }
        }
    }

    private readonly record struct Entry(long Middle, int Last, int Item) : IComparable<Entry>
    {
        public int CompareTo(Entry other) =>
            Middle != other.Middle ? Middle.CompareTo(other.Middle) : Last != other.Last ? Last - other.Last : Item - other.Item;
    }
}
