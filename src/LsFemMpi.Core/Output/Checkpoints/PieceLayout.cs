using LsFemMpi.Meshes;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>Checks the counts and indices in a piece, which <see cref="Parcels.Unpack"/> takes on trust.</summary>
/// <remarks>A checksum finds damage, but not a piece that another program wrote together with its manifest.</remarks>
internal static class PieceLayout
{
    private const int HasParents = 2;

    /// <param name="words">The piece.</param>
    /// <param name="first">The first mesh, whose labels and order it must have.</param>
    /// <param name="width">The values on each cell.</param>
    /// <param name="pieces">The number of ranks that wrote the checkpoint.</param>
    public static bool IsSound(long[] words, Mesh first, long width, int pieces)
    {
        if (words is not [> 0 and var vertices, > 0 and var cells, ..] || Math.Max(vertices, cells) > words.Length)
            return false;
        long at = 2;
        for (int vertex = 0; vertex < vertices; vertex++)
        {
            if (at + 2 > words.Length)
                return false;
            long holders = words[at + 1] >>> 32;
            at += ((words[at + 1] & HasParents) == 0 ? 2 : 4) + first.Dimension;
            if (holders > pieces || at + holders > words.Length)
                return false;
            for (long end = at + holders; at < end; at++)
            {
                if ((ulong)words[at] >= (ulong)pieces)
                    return false;
            }
        }

        if (width > words.Length || at + cells * (1 + first.Corners + width) > words.Length)
            return false;
        for (int cell = 0; cell < cells; cell++, at += 1 + first.Corners + width)
        {
            if (!IsCell(words.AsSpan((int)at, 1 + first.Corners), first, vertices))
                return false;
        }

        return at == words.Length || AreBulges(words.AsSpan((int)at), first.Bulges.Bubbles, cells);
    }

    private static bool IsCell(ReadOnlySpan<long> words, Mesh first, long vertices)
    {
        var tag = new BisectionTag((ushort)words[0]);
        int corners = 0;
        for (int corner = 0; corner < first.Corners; corner++)
        {
            (long vertex, int label) = (words[1 + corner] >>> 32, (int)words[1 + corner]);
            if (vertex >= vertices || label < MeshGroups.Interior || label >= first.Groups.FacetLabels.Length)
                return false;
            for (int before = 0; before < corner; before++)
            {
                if (words[1 + before] >>> 32 == vertex)
                    return false;
            }

            corners |= 1 << tag.Corner(corner);
        }

        return words[0] >>> 32 < first.Groups.CellLabels.Length
            && corners == (1 << first.Corners) - 1 && tag.Type >= 1 && tag.Type <= first.Dimension;
    }

    private static bool AreBulges(ReadOnlySpan<long> words, Bubbles bubbles, long cells)
    {
        if (bubbles.Order == 1 || words[0] != bubbles.Order || (words.Length - 1) % (1 + bubbles.Width) != 0)
            return false;
        long former = -1;
        for (int at = 1; at < words.Length; former = words[at], at += 1 + bubbles.Width)
        {
            if (words[at] <= former || words[at] >= cells)
                return false;
        }

        return true;
    }
}
