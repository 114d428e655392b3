using LsFemMpi.Meshes.Drawing;
using LsFemMpi.Meshes.Gmsh;
using LsFemMpi.Parallel;

namespace LsFemMpi.Meshes;

/// <summary>Makes the distributed mesh from which refinement starts.</summary>
internal static class FirstMesh
{
    /// <summary>Collective. The mesh of a source, before its uniform refinements. Only rank 0 reads a file.</summary>
    public static Mesh Load(MeshSource source, Communicator world, Action<string> warn)
    {
        if (source is MeshShape shape)
            return Balancing.Rebalance(UnitShape.Create(world, shape.Dimension, shape.Divisions));

        var file = (MeshFile)source;
        var warnings = new List<string>();
        WholeMesh? whole = world.Together(() => world.IsRoot ? GmshReader.Read(file.Read(), file.Name, warnings.Add) : null);
        if (whole is not null)
            DrawingFaults.Warn(whole, file.Name, warnings.Add);
        string joined = world.Broadcast(string.Join('\0', warnings));
        foreach (string warning in joined.Split('\0', StringSplitOptions.RemoveEmptyEntries))
            warn(warning);
        return Distribute(whole, world);
    }

    /// <summary>Collective. Partitions the mesh that rank 0 holds.</summary>
    public static Mesh Distribute(WholeMesh? whole, Communicator world)
    {
        int dimension = world.BroadcastValue(whole?.Dimension ?? 0);
        MeshGroups groups = MeshGroups.FromBytes(world.Broadcast(whole?.Groups.ToBytes()));
        whole ??= new WholeMesh(dimension, [], [], [], [], groups);
        int vertexCount = whole.Coordinates.Length / dimension;
        var mesh = new Mesh
        {
            World = world,
            Dimension = dimension,
            Groups = groups,
            VertexIds = Array.ConvertAll([.. Enumerable.Range(0, vertexCount)], vertex => (long)vertex),
            Coordinates = whole.Coordinates,
            VertexSharers = new int[vertexCount],
            RankSets = new IndexSets(),
            Cells = new int[whole.Cells.Length],
            CellLabels = new int[whole.CellLabels.Length],
            FacetLabels = new int[whole.Cells.Length],
            Tags = new BisectionTag[whole.CellLabels.Length],
            Bulges = new Bulges(new Bubbles(dimension, world.BroadcastValue(whole.Bulges.Bubbles.Order))),
        };

        int[] order = AlongCurve(whole);
        int corners = mesh.Corners;
        for (int cell = 0; cell < order.Length; cell++)
        {
            whole.Cells.AsSpan(order[cell] * corners, corners).CopyTo(mesh.Cells.AsSpan(cell * corners));
            whole.FacetLabels.AsSpan(order[cell] * corners, corners).CopyTo(mesh.FacetLabels.AsSpan(cell * corners));
            mesh.Cells.AsSpan(cell * corners, corners).Sort(mesh.FacetLabels.AsSpan(cell * corners, corners));
            mesh.CellLabels[cell] = whole.CellLabels[order[cell]];
            if (whole.Bulges.Has(order[cell]))
                CopyBulge(whole, order[cell], mesh, cell);
        }

        Colouring.Tag(mesh);
        return Balancing.Rebalance(mesh);
    }

    private static void CopyBulge(WholeMesh whole, int source, Mesh mesh, int cell)
    {
        Span<int> numbers = stackalloc int[mesh.Corners];
        for (int corner = 0; corner < mesh.Corners; corner++)
            numbers[corner] = mesh.Cell(cell).IndexOf(whole.Cells[source * mesh.Corners + corner]);
        Span<double> bulge = stackalloc double[mesh.Bulges.Bubbles.Width];
        Restriction.Renumber(mesh.Bulges.Bubbles, whole.Bulges[source], numbers, bulge);
        mesh.Bulges.Add(cell, bulge);
    }

    // Cells in Morton order, so that neighbours in space are neighbours in memory.
    private static int[] AlongCurve(WholeMesh whole)
    {
        const int Bits = 20;
        int dimension = whole.Dimension;
        Bounds bounds = Bounds.Of(whole.Coordinates, dimension);
        double scale = ((1 << Bits) - 1) / bounds.LongestSide;
        var keys = new long[whole.CellLabels.Length];
        for (int cell = 0; cell < keys.Length; cell++)
        {
            for (int axis = 0; axis < dimension; axis++)
            {
                double sum = 0;
                foreach (int vertex in whole.Cells.AsSpan(cell * (dimension + 1), dimension + 1))
                    sum += whole.Coordinates[vertex * dimension + axis] - bounds.Low[axis];

                // The offset keeps the centres of structured meshes off the grid lines, where round-off would decide.
                long step = (long)(sum / (dimension + 1) * scale + 0.382);
                for (int bit = 0; bit < Bits; bit++)
                    keys[cell] |= ((step >> bit) & 1) << (bit * dimension + axis);
            }
        }

        int[] order = [.. Enumerable.Range(0, keys.Length)];
        Array.Sort(keys, order);
        return order;
    }
}
