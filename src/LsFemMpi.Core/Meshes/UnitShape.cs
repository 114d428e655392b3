using LsFemMpi.Parallel;

namespace LsFemMpi.Meshes;

/// <summary>The unit square or cube in Kuhn simplices. Each rank makes only its own box of the grid.</summary>
internal static class UnitShape
{
    private static readonly string[] SideNames = ["left", "right", "bottom", "top", "back", "front"];
    private static readonly int[][] PlanePaths = [[0, 1], [1, 0]];
    private static readonly int[][] SpacePaths = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

    public static Mesh Create(Communicator world, int dimension, int divisions)
    {
        var boxes = new Box[world.Size];
        Divide(new Box(new int[dimension], [.. Enumerable.Repeat(divisions, dimension)]), boxes);
        Box own = boxes[world.Rank];
        int[] touching = [.. Enumerable.Range(0, world.Size).Where(rank => rank != world.Rank && boxes[rank].Touches(own))];
        int[] extents = [.. own.High.Zip(own.Low, (high, low) => high - low)];
        int[] strides = [1, extents[0] + 1, (extents[0] + 1) * (extents[1] + 1)];
        int vertexCount = own.IsEmpty ? 0 : extents.Aggregate(1, (product, extent) => checked(product * (extent + 1)));
        int[][] paths = dimension == 2 ? PlanePaths : SpacePaths;
        int cellCount = extents.Aggregate(paths.Length, (product, extent) => checked(product * extent));
        int[] sides = [.. Enumerable.Range(0, 2 * dimension)];
        PhysicalGroup[] boundaries = [.. sides.Select(side => new PhysicalGroup(side + 1, SideNames[side]))];
        var mesh = new Mesh
        {
            World = world,
            Dimension = dimension,
            Groups = new MeshGroups([], boundaries, [[]], [.. sides.Select(side => new[] { side })]),
            VertexIds = new long[vertexCount],
            Parents = new long[2 * vertexCount],
            Coordinates = new double[vertexCount * dimension],
            VertexSharers = new int[vertexCount],
            RankSets = new IndexSets(),
            Cells = new int[checked(cellCount * (dimension + 1))],
            CellLabels = new int[cellCount],
            FacetLabels = new int[cellCount * (dimension + 1)],
            Tags = new BisectionTag[cellCount],
        };
        Array.Fill(mesh.FacetLabels, MeshGroups.Interior);
        Array.Fill(mesh.Tags, BisectionTag.Of([0, 1, 2, 3], dimension));

        var point = new int[dimension];
        for (int vertex = 0, slot = 0; vertex < vertexCount; vertex++)
        {
            bool startsBox = true;
            for (int axis = dimension - 1; axis >= 0; axis--)
            {
                point[axis] = own.Low[axis] + vertex / strides[axis] % (extents[axis] + 1);
                mesh.VertexIds[vertex] = mesh.VertexIds[vertex] * (divisions + 1) + point[axis];
                mesh.Coordinates[vertex * dimension + axis] = (double)point[axis] / divisions;
                startsBox &= point[axis] < own.High[axis];
            }

            (mesh.Parents[2 * vertex], mesh.Parents[2 * vertex + 1]) = Parents(point, divisions, mesh.VertexIds[vertex]);
            foreach (int rank in touching)
            {
                if (boxes[rank].Contains(point))
                    mesh.VertexSharers[vertex] = mesh.RankSets.With(mesh.VertexSharers[vertex], rank);
            }

            // A cell is a path along the axes from the small box's first corner to its last, so its identifiers ascend.
            foreach (int[] path in startsBox ? paths : [])
            {
                mesh.Cells[slot] = vertex;
                for (int step = 0; step < dimension; step++)
                    mesh.Cells[slot + step + 1] = mesh.Cells[slot + step] + strides[path[step]];
                if (point[path[0]] == divisions - 1)
                    mesh.FacetLabels[slot] = 2 * path[0] + 1;
                if (point[path[^1]] == 0)
                    mesh.FacetLabels[slot + dimension] = 2 * path[^1];
                slot += dimension + 1;
            }
        }

        return mesh;
    }

    // A grid with an even count is the refinement of one with half of it. A new point halves a side or a diagonal of that.
    private static (long Low, long High) Parents(int[] point, int divisions, long id)
    {
        (int bits, long offset) = (divisions, 0);
        foreach (int index in point)
            bits |= index;
        int step = bits & -bits;
        for (int axis = point.Length - 1; axis >= 0; axis--)
            offset = offset * (divisions + 1) + (point[axis] & step);
        return (divisions & step) == 0 ? (id - offset, id + offset) : (Mesh.NoParent, Mesh.NoParent);
    }

    private static void Divide(Box box, Span<Box> boxes)
    {
        if (boxes.Length == 1)
        {
            boxes[0] = box;
            return;
        }

        int axis = Enumerable.Range(0, box.Low.Length).Reverse().MaxBy(axis => box.High[axis] - box.Low[axis]);
        int half = boxes.Length / 2;
        (int[] high, int[] low) = ([.. box.High], [.. box.Low]);
        high[axis] = low[axis] = box.Low[axis] + (int)Math.Round((double)(box.High[axis] - box.Low[axis]) * half / boxes.Length);
        Divide(box with { High = high }, boxes[..half]);
        Divide(box with { Low = low }, boxes[half..]);
    }

    private sealed record Box(int[] Low, int[] High)
    {
        public bool IsEmpty => Low.Where((low, axis) => low == High[axis]).Any();

        public bool Touches(Box other) =>
            !IsEmpty && !Low.Where((low, axis) => low > other.High[axis] || High[axis] < other.Low[axis]).Any();

        public bool Contains(int[] point)
        {
            for (int axis = 0; axis < point.Length; axis++)
            {
                if (point[axis] < Low[axis] || point[axis] > High[axis])
                    return false;
            }

            return true;
        }
    }
}
