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
            parcels[rank] = Parcels.Pack(mesh, VerticesOf(mesh, cells, numbers), cells, holders, numbers, values, width);
        return Parcels.Unpack(mesh, [.. mesh.World.Deliver(parcels).Select(parcel => parcel.Values)], width, rank => rank);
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
}
