using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes;

/// <summary>Cells with their values as words: the counts of vertices and cells, then the vertices, then the cells.</summary>
/// <remarks>
/// If any cell is curved, the geometry's order follows, and then each curved cell's place in the parcel and its bulge.
/// Checkpoints store parcels: keep the layout. Before their format 3, no vertex had parents.
/// </remarks>
internal static class Parcels
{
    private const int WasShared = 1;
    private const int HasParents = 2;

    /// <summary>All that this rank has as one parcel, in its present order.</summary>
    public static long[] PackAll(Mesh mesh, double[] values, int width)
    {
        (List<int> vertices, List<int> cells) =
            ([.. Enumerable.Range(0, mesh.VertexCount)], [.. Enumerable.Range(0, mesh.CellCount)]);
        return Pack(mesh, vertices, cells, mesh.VertexSharers, new int[mesh.VertexCount], values, width);
    }

    /// <summary>Some cells and their vertices as a parcel. <paramref name="numbers"/> is scratch, and is left zero.</summary>
    public static long[] Pack(
        Mesh mesh, List<int> vertices, List<int> cells, int[] holders, int[] numbers, double[] values, int width)
    {
        int curved = mesh.Bulges.Count == 0 ? 0 : cells.Count(mesh.IsCurved);
        int length = checked(2 + cells.Count * (1 + mesh.Corners + width));
        length = checked(length + (curved == 0 ? 0 : 1 + curved * (1 + mesh.Bulges.Bubbles.Width)));
        for (int index = 0; index < vertices.Count; index++)
        {
            numbers[vertices[index]] = index;
            length += (mesh.Parents.Length == 0 ? 2 : 4) + mesh.Dimension + mesh.RankSets[holders[vertices[index]]].Length;
        }

        long[] parcel = GC.AllocateUninitializedArray<long>(length);
        (parcel[0], parcel[1]) = (vertices.Count, cells.Count);
        int at = 2;
        foreach (int vertex in vertices)
        {
            parcel[at++] = mesh.VertexIds[vertex];
            int flags =
                (mesh.VertexSharers[vertex] == IndexSets.Empty ? 0 : WasShared) | (mesh.Parents.Length == 0 ? 0 : HasParents);
            parcel[at++] = Pair(mesh.RankSets[holders[vertex]].Length, flags);
            for (int end = 0; end < 2 && mesh.Parents.Length > 0; end++)
                parcel[at++] = mesh.Parent(vertex, end);
            foreach (double coordinate in mesh.Vertex(vertex))
                parcel[at++] = BitConverter.DoubleToInt64Bits(coordinate);
            foreach (int rank in mesh.RankSets[holders[vertex]])
                parcel[at++] = rank;
        }

        foreach (int cell in cells)
        {
            parcel[at++] = Pair(mesh.CellLabels[cell], mesh.Tags[cell].Bits);
            for (int slot = cell * mesh.Corners; slot < (cell + 1) * mesh.Corners; slot++)
                parcel[at++] = Pair(numbers[mesh.Cells[slot]], mesh.FacetLabels[slot]);
            MemoryMarshal.Cast<double, long>(values.AsSpan(cell * width, width)).CopyTo(parcel.AsSpan(at));
            at += width;
        }

        if (curved > 0)
            PackBulges(mesh, cells, parcel.AsSpan(at));
        vertices.ForEach(vertex => numbers[vertex] = 0);
        return parcel;
    }

    /// <summary>Merges parcels into a mesh like <paramref name="old"/>.</summary>
    /// <remarks><paramref name="rankOf"/> gives the rank that now stands for one that the parcels name.</remarks>
    public static (Mesh Mesh, double[] Values) Unpack(Mesh old, long[][] parcels, int width, Func<int, int> rankOf)
    {
        (int dimension, int corners) = (old.Dimension, old.Corners);
        int cellCount = (int)parcels.Sum(parcel => parcel[1]);
        (int[] cells, int[] facetLabels) = (new int[cellCount * corners], new int[cellCount * corners]);
        (int[] cellLabels, BisectionTag[] tags) = (new int[cellCount], new BisectionTag[cellCount]);
        double[] values = GC.AllocateUninitializedArray<double>(cellCount * width);
        (List<long> ids, List<long> parents, List<double> coordinates, List<int> sharers) = ([], [], [], []);
        var sets = new IndexSets();
        var formerlyShared = new Dictionary<long, int>();
        var bulges = new Bulges(old.Bulges.Bubbles);
        int cell = 0;
        foreach (long[] parcel in parcels)
        {
            var numbers = new int[parcel[0]];
            int at = 2;
            for (int vertex = 0; vertex < numbers.Length; vertex++)
            {
                long id = parcel[at++];
                (int holderCount, int flags) = Unpair(parcel[at++]);
                (long low, long high) = (flags & HasParents) == 0 ? (Mesh.NoParent, Mesh.NoParent) : (parcel[at++], parcel[at++]);
                ReadOnlySpan<double> point = MemoryMarshal.Cast<long, double>(parcel.AsSpan(at, dimension));
                ReadOnlySpan<long> holders = parcel.AsSpan(at + dimension, holderCount);
                at += dimension + holderCount;

                // Only a vertex that was shared can arrive twice.
                numbers[vertex] =
                    (flags & WasShared) == 0 || formerlyShared.TryAdd(id, ids.Count) ? ids.Count : formerlyShared[id];
                if (numbers[vertex] < ids.Count)
                    continue;
                int set = IndexSets.Empty;
                foreach (long holder in holders)
                    set = rankOf((int)holder) is var rank && rank != old.World.Rank ? sets.With(set, rank) : set;
                ids.Add(id);
                parents.Add(low);
                parents.Add(high);
                coordinates.AddRange(point);
                sharers.Add(set);
            }

            for (int end = cell + (int)parcel[1]; cell < end; cell++)
            {
                (cellLabels[cell], int bits) = Unpair(parcel[at++]);
                tags[cell] = new BisectionTag((ushort)bits);
                for (int slot = cell * corners; slot < (cell + 1) * corners; slot++)
                {
                    (int vertex, facetLabels[slot]) = Unpair(parcel[at++]);
                    cells[slot] = numbers[vertex];
                }

                MemoryMarshal.Cast<long, double>(parcel.AsSpan(at, width)).CopyTo(values.AsSpan(cell * width));
                at += width;
            }

            if (at < parcel.Length)
                UnpackBulges(parcel.AsSpan(at), cell - (int)parcel[1], bulges);
        }

        Mesh mesh = old with
        {
            VertexIds = [.. ids],
            Parents = [.. parents],
            Coordinates = [.. coordinates],
            VertexSharers = [.. sharers],
            RankSets = sets,
            Cells = cells,
            CellLabels = cellLabels,
            FacetLabels = facetLabels,
            Tags = tags,
            Bulges = bulges,
        };
        return (mesh, values);
    }

    private static void PackBulges(Mesh mesh, List<int> cells, Span<long> words)
    {
        words[0] = mesh.GeometryOrder;
        for (int index = 0, at = 1; index < cells.Count; index++)
        {
            ReadOnlySpan<long> bulge = MemoryMarshal.Cast<double, long>(mesh.Bulge(cells[index]));
            if (bulge.IsEmpty)
                continue;
            words[at++] = index;
            bulge.CopyTo(words[at..]);
            at += bulge.Length;
        }
    }

    private static void UnpackBulges(ReadOnlySpan<long> words, int firstCell, Bulges bulges)
    {
        if (words[0] != bulges.Bubbles.Order)
            throw new InvalidDataException($"A parcel has cells of order {words[0]}, for a mesh of {bulges.Bubbles.Order}.");
        for (int at = 1, width = bulges.Bubbles.Width; at < words.Length; at += 1 + width)
            bulges.Add(firstCell + (int)words[at], MemoryMarshal.Cast<long, double>(words.Slice(at + 1, width)));
    }

    private static long Pair(int first, int second) => ((long)first << 32) | (uint)second;

    private static (int First, int Second) Unpair(long pair) => ((int)(pair >> 32), (int)pair);
}
