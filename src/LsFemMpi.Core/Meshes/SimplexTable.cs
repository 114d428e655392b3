using System.Runtime.CompilerServices;

namespace LsFemMpi.Meshes;

/// <summary>Numbers edges or triangles, given by their vertices in a fixed order, as they first appear.</summary>
/// <remarks>Each vertex heads a short chain, so a look-up touches only memory that nearby cells have just used.</remarks>
internal sealed class SimplexTable(int vertexCount, int capacity)
{
    // Links count from 1, so that fresh memory holds empty chains.
    private int[] heads = new int[vertexCount];
    private Entry[] entries = new Entry[Math.Max(capacity, 16)];

    public int Count { get; private set; }

    /// <summary>The number of a simplex, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int first, int second, int third = 0)
    {
        for (int link = first < heads.Length ? heads[first] : 0; link != 0; link = entries[link - 1].Next)
        {
            if (entries[link - 1].Second == second && entries[link - 1].Third == third)
                return link - 1;
        }

        return -1;
    }

    /// <summary>Numbers a simplex that the table does not hold yet.</summary>
    public int Add(int first, int second, int third = 0)
    {
        if (first >= heads.Length)
            Array.Resize(ref heads, 2 * first + 1);
        if (Count == entries.Length)
            Array.Resize(ref entries, 2 * Count);
        entries[Count] = new Entry(second, third, heads[first]);
        heads[first] = ++Count;
        return Count - 1;
    }

    private readonly record struct Entry(int Second, int Third, int Next);
}
