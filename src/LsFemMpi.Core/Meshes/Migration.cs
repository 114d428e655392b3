using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes;

/// <summary>Moves cells between ranks, together with values that belong to them.</summary>
internal static class Migration
{
    /// <summary>Collective. Sends each cell to its destination, with its <paramref name="width"/> values.</summary>
    public static (Mesh Mesh, double[] Values) Move(Mesh mesh, int[] destinations, double[] values, int width)
    {
        int[] holders = FutureHolders(mesh, destinations);
        var cellsFor = new Dictionary<int, List<int>>();
        for (int cell = 0; cell < mesh.CellCount; cell++)
            (CollectionsMarshal.GetValueRefOrAddDefault(cellsFor, destinations[cell], out _) ??= []).Add(cell);

        var parcels = new Dictionary<int, long[]>();
        var numbers = new int[mesh.VertexCount];
        foreach ((int rank, List<int> cells) in cellsFor)
            parcels[rank] = Pack(mesh, VerticesOf(mesh, cells, numbers), cells, holders, numbers, values, width);
        return Unpack(mesh, [.. mesh.World.Deliver(parcels).Select(parcel => parcel.Values)], width, rank => rank);
    }

    /// <summary>All that this rank has as one parcel, in its present order. Checkpoints store these: keep the layout.</summary>
    public static long[] PackAll(Mesh mesh, double[] values, int width)
    {
        (List<int> vertices, List<int> cells) =
            ([.. Enumerable.Range(0, mesh.VertexCount)], [.. Enumerable.Range(0, mesh.CellCount)]);
        return Pack(mesh, vertices, cells, mesh.VertexSharers, new int[mesh.VertexCount], values, width);
    }

    // For each vertex, the set of all ranks that will have it. Only those that have it now need to confer.
    private static int[] FutureHolders(Mesh mesh, int[] destinations)
    {
        var holders = new int[mesh.VertexCount];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            foreach (int vertex in mesh.Cell(cell))
                holders[vertex] = mesh.RankSets.With(holders[vertex], destinations[cell]);
        }

        int[] neighbours = mesh.Neighbours();
        int[][] shared = SharedSimplices.Find(mesh, neighbours, Enumerable.Range(0, mesh.VertexCount).ToArray(), 1);
        IEnumerable<int> Pairs(int vertex, int index) => mesh.RankSets[holders[vertex]].SelectMany(rank => new[] { index, rank });
        int[][] told = mesh.World.Exchange(neighbours, Array.ConvertAll(shared, common => common.SelectMany(Pairs).ToArray()));
        for (int neighbour = 0; neighbour < neighbours.Length; neighbour++)
        {
            for (int i = 0; i < told[neighbour].Length; i += 2)
            {
                int vertex = shared[neighbour][told[neighbour][i]];
                holders[vertex] = mesh.RankSets.With(holders[vertex], told[neighbour][i + 1]);
            }
        }

        return holders;
    }

    // The vertices of some cells, each once. Numbers must be zero, and Pack makes it so again.
    private static List<int> VerticesOf(Mesh mesh, List<int> cells, int[] numbers)
    {
        var vertices = new List<int>();
        foreach (int cell in cells)
        {
            foreach (int vertex in mesh.Cell(cell))
            {
                if (numbers[vertex]++ == 0)
                    vertices.Add(vertex);
            }
        }

        return vertices;
    }

    // A parcel holds the counts of vertices and cells, then the vertices, then the cells. Numbers is scratch.
    private static long[] Pack(
        Mesh mesh, List<int> vertices, List<int> cells, int[] holders, int[] numbers, double[] values, int width)
    {
        int length = checked(2 + cells.Count * (1 + mesh.Corners + width));
        for (int index = 0; index < vertices.Count; index++)
        {
            numbers[vertices[index]] = index;
            length += 2 + mesh.Dimension + mesh.RankSets[holders[vertices[index]]].Length;
        }

        long[] parcel = GC.AllocateUninitializedArray<long>(length);
        (parcel[0], parcel[1]) = (vertices.Count, cells.Count);
        int at = 2;
        foreach (int vertex in vertices)
        {
            parcel[at++] = mesh.VertexIds[vertex];
            parcel[at++] = Pair(mesh.RankSets[holders[vertex]].Length, mesh.VertexSharers[vertex] == IndexSets.Empty ? 0 : 1);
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
        (List<long> ids, List<double> coordinates, List<int> sharers) = ([], [], []);
        var sets = new IndexSets();
        var formerlyShared = new Dictionary<long, int>();
        int cell = 0;
        foreach (long[] parcel in parcels)
        {
            var numbers = new int[parcel[0]];
            int at = 2;
            for (int vertex = 0; vertex < numbers.Length; vertex++)
            {
                long id = parcel[at++];
                (int holderCount, int wasShared) = Unpair(parcel[at++]);
                ReadOnlySpan<double> point = MemoryMarshal.Cast<long, double>(parcel.AsSpan(at, dimension));
                ReadOnlySpan<long> holders = parcel.AsSpan(at + dimension, holderCount);
                at += dimension + holderCount;

                // Only a vertex that was shared can arrive twice.
                numbers[vertex] = wasShared == 0 || formerlyShared.TryAdd(id, ids.Count) ? ids.Count : formerlyShared[id];
                if (numbers[vertex] < ids.Count)
                    continue;
                int set = IndexSets.Empty;
                foreach (long holder in holders)
                    set = rankOf((int)holder) is var rank && rank != old.World.Rank ? sets.With(set, rank) : set;
                ids.Add(id);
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
        }

        Mesh mesh = old with
        {
            VertexIds = [.. ids],
            Coordinates = [.. coordinates],
            VertexSharers = [.. sharers],
            RankSets = sets,
            Cells = cells,
            CellLabels = cellLabels,
            FacetLabels = facetLabels,
            Tags = tags,
        };
        return (mesh, values);
    }

    private static long Pair(int first, int second) => ((long)first << 32) | (uint)second;

    private static (int First, int Second) Unpair(long pair) => ((int)(pair >> 32), (int)pair);
}
