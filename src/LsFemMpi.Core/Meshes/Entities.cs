using LsFemMpi.Parallel;

namespace LsFemMpi.Meshes;

/// <summary>A rank's vertices, edges, triangles or cells, the owned ones first. The lowest rank that has one owns it.</summary>
internal sealed class Entities
{
    /// <summary>Collective.</summary>
    public Entities(Mesh mesh, int dimension)
    {
        int[][] parts = Simplex.Parts(mesh.Dimension, dimension);
        int[] neighbours = mesh.Neighbours();
        PerCell = parts.Length;
        if (dimension == mesh.Dimension)
        {
            (OfCells, Vertices) = ([.. Enumerable.Range(0, mesh.CellCount)], mesh.Cells);
            int[][] none = Array.ConvertAll(neighbours, _ => Array.Empty<int>());
            Exchange = new GhostExchange(mesh.World, neighbours, mesh.CellCount, none, none);
            return;
        }

        int size = dimension + 1;
        (OfCells, Vertices) = dimension == 0
            ? ([.. mesh.Cells], [.. Enumerable.Range(0, mesh.VertexCount)])
            : Enumerate(mesh, parts);
        int[][] shared = SharedSimplices.Find(mesh, neighbours, Vertices, size);

        var owners = new int[Vertices.Length / size];
        Array.Fill(owners, mesh.World.Rank);
        for (int neighbour = 0; neighbour < neighbours.Length; neighbour++)
        {
            foreach (int entity in shared[neighbour])
                owners[entity] = Math.Min(owners[entity], neighbours[neighbour]);
        }

        int ownedCount = owners.AsSpan().Count(mesh.World.Rank);
        int[] numbers = OwnedFirst(owners, mesh.World.Rank, ownedCount);
        if (ownedCount < owners.Length)
            Vertices = Renumber(numbers, OfCells, Vertices, size);
        int[] OwnedBy(int rank, int[] entities) =>
            [.. entities.Where(entity => owners[entity] == rank).Select(entity => numbers[entity])];
        Exchange = new GhostExchange(
            mesh.World,
            neighbours,
            ownedCount,
            [.. shared.Select(entities => OwnedBy(mesh.World.Rank, entities))],
            [.. shared.Select((entities, neighbour) => OwnedBy(neighbours[neighbour], entities))]);
    }

    public int PerCell { get; }

    /// <summary>The entities of each cell, in the order of <see cref="Simplex.Parts"/>.</summary>
    public int[] OfCells { get; }

    /// <summary>The mesh vertices of each entity, by ascending identifier.</summary>
    public int[] Vertices { get; }

    public GhostExchange Exchange { get; }

    public int Count => Exchange.Count;

    public int OwnedCount => Exchange.OwnedCount;

    /// <summary>For each corner of each cell, the cell on this rank across the facet opposite, or -1. Only for facets.</summary>
    public int[] CellsAcross()
    {
        var across = new int[OfCells.Length];
        var firstSide = new int[Count];
        Array.Fill(across, -1);
        Array.Fill(firstSide, -1);
        for (int side = 0; side < OfCells.Length; side++)
        {
            int other = firstSide[OfCells[side]];
            if (other < 0)
                firstSide[OfCells[side]] = side;
            else
                (across[side], across[other]) = (other / PerCell, side / PerCell);
        }

        return across;
    }

    private static (int[] OfCells, int[] Vertices) Enumerate(Mesh mesh, int[][] parts)
    {
        int size = parts[0].Length;
        var ofCells = new int[mesh.CellCount * parts.Length];
        int expected = mesh.VertexCount + mesh.CellCount * (size - 1) * 9 / 8;
        var table = new SimplexTable(mesh.VertexCount, expected);
        var vertices = new List<int>(expected * size);
        for (int cell = 0, slot = 0; cell < mesh.CellCount; cell++)
        {
            ReadOnlySpan<int> corners = mesh.Cell(cell);
            foreach (int[] part in parts)
            {
                (int first, int second, int third) = (corners[part[0]], corners[part[1]], corners[part[^1]]);
                int entity = table.Find(first, second, third);
                if (entity < 0)
                {
                    entity = table.Add(first, second, third);
                    foreach (int corner in part)
                        vertices.Add(corners[corner]);
                }

                ofCells[slot++] = entity;
            }
        }

        return (ofCells, [.. vertices]);
    }

    private static int[] OwnedFirst(int[] owners, int rank, int ownedCount)
    {
        var numbers = new int[owners.Length];
        for (int entity = 0, owned = 0, ghost = ownedCount; entity < owners.Length; entity++)
            numbers[entity] = owners[entity] == rank ? owned++ : ghost++;
        return numbers;
    }

    private static int[] Renumber(int[] numbers, int[] ofCells, int[] vertices, int size)
    {
        for (int slot = 0; slot < ofCells.Length; slot++)
            ofCells[slot] = numbers[ofCells[slot]];
        var moved = new int[vertices.Length];
        for (int entity = 0; entity < numbers.Length; entity++)
        {
            for (int i = 0; i < size; i++)
                moved[numbers[entity] * size + i] = vertices[entity * size + i];
        }

        return moved;
    }
}
