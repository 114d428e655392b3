using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes.Gmsh;

/// <summary>The curved edges and triangles of a file's cells. Each is kept once, so that all its cells agree on it.</summary>
internal sealed class Curves
{
    // Offsets from a straight part, as fractions of its size: Gmsh's own error in placing a node, and the most that is
    // blamed on a file's digits.
    private const double AlwaysStraight = 1e-8;
    private const double NeverStraight = 1e-3;

    private readonly Vertices vertices;
    private readonly int dimension;
    private readonly double lastDigit;
    private readonly SimplexTable edges;
    private readonly SimplexTable triangles;
    private readonly List<(Point Even, Point Odd)> ofEdges = [];
    private readonly List<Point> ofTriangles = [];
    private int highestOrder = 1;

    private Curves(GmshFile file, Vertices vertices, int dimension)
    {
        (this.vertices, this.dimension, lastDigit) = (vertices, dimension, Precision.LastDigit(file, vertices));
        (edges, triangles) = (new SimplexTable(vertices.Count, 0), new SimplexTable(vertices.Count, 0));
    }

    /// <summary>The bulges of cells whose corners ascend.</summary>
    public static Bulges Read(GmshFile file, Vertices vertices, int dimension, int[] cells)
    {
        var elements = file[(Shape)dimension];
        if (elements.HighOrder.Count == 0)
            return Bulges.None;

        var curves = new Curves(file, vertices, dimension);
        var lattices = new Dictionary<ElementType, NodeLattice>();
        int start = 0;
        foreach (var (element, type) in elements.HighOrder)
        {
            var lattice = CollectionsMarshal.GetValueRefOrAddDefault(lattices, type, out _) ??= new NodeLattice(type);
            curves.Add(elements, element, lattice, start);
            start += type.Nodes - dimension - 1;
        }
        if (curves.highestOrder > 3)
        {
            file.Warn(
                $"curved cells of order {curves.highestOrder} are interpolated at order 3. " +
                "To follow a curve more closely, use smaller cells there, with Mesh.ElementOrder = 3.");
        }
        return curves.highestOrder == 1 ? Bulges.None : curves.Collect(cells);
    }

    private static Point Sum((int Node, double Weight)[] weights, ReadOnlySpan<Point> offsets)
    {
        Point sum = default;
        foreach (var (node, weight) in weights)
            sum += weight * offsets[node];
        return sum;
    }

    private void Add(ElementList elements, int element, NodeLattice lattice, int start)
    {
        long tag = elements.Tags[element];
        Span<int> cell = stackalloc int[dimension + 1];
        for (int corner = 0; corner <= dimension; corner++)
            cell[corner] = vertices.VertexOf(elements.Corners[element * cell.Length + corner], tag);

        // From the straight cell to each node.
        Span<Point> offsets = stackalloc Point[lattice.Nodes.Count];
        var origin = vertices[cell[0]];
        for (int node = 0; node < offsets.Length; node++)
        {
            var offset = vertices.PlaceOf(elements.OtherNodes[start + node], tag) - origin;
            for (int corner = 1; corner <= dimension; corner++)
                offset -= (double)lattice.Nodes[node][corner] / lattice.Order * (vertices[cell[corner]] - origin);
            offsets[node] = dimension == 2 ? offset with { Z = 0 } : offset;
        }

        int known = edges.Count + triangles.Count;
        for (int edge = 0; edge < lattice.Edges.Length; edge++)
        {
            var (near, far) = lattice.AlongEdges[edge];
            AddEdge(cell[lattice.Edges[edge][0]], cell[lattice.Edges[edge][1]], Sum(near, offsets), Sum(far, offsets));
        }
        for (int triangle = 0; triangle < lattice.Triangles.Length; triangle++)
        {
            int[] own = lattice.Triangles[triangle];
            AddTriangle([cell[own[0]], cell[own[1]], cell[own[2]]], Sum(lattice.AtCentres[triangle], offsets));
        }
        if (edges.Count + triangles.Count > known)
            highestOrder = Math.Max(highestOrder, lattice.Order);
    }

    // At the thirds of an edge, l_i l_j is 2/9, and l_i l_j (l_i - l_j) is 2/27 and -2/27.
    private void AddEdge(int from, int to, Point near, Point far)
    {
        if (from > to)
            (from, to, near, far) = (to, from, far, near);
        double size = Distance(from, to);
        if ((IsNoise(near, size) && IsNoise(far, size)) || edges.Find(from, to) >= 0)
            return;
        edges.Add(from, to);
        ofEdges.Add((9.0 / 4 * (near + far), 27.0 / 4 * (near - far)));
    }

    // At the centre of a triangle, l_i l_j is 1/9, and l_i l_j l_k is 1/27.
    private void AddTriangle(Span<int> own, Point centre)
    {
        own.Sort();
        var rest = centre - 1.0 / 9 * (Edge(own[0], own[1]).Even + Edge(own[0], own[2]).Even + Edge(own[1], own[2]).Even);
        double size = Math.Max(Distance(own[0], own[1]), Math.Max(Distance(own[0], own[2]), Distance(own[1], own[2])));
        if (IsNoise(rest, size) || triangles.Find(own[0], own[1], own[2]) >= 0)
            return;
        triangles.Add(own[0], own[1], own[2]);
        ofTriangles.Add(27 * rest);
    }

    private double Distance(int from, int to) => (vertices[to] - vertices[from]).Length;

    // Each coordinate of the node, and of the corners, may be off by half a digit.
    private bool IsNoise(Point offset, double size) =>
        offset.Length <= Math.Clamp(2 * lastDigit, AlwaysStraight * size, NeverStraight * size);

    private (Point Even, Point Odd) Edge(int low, int high) =>
        edges.Find(low, high) is >= 0 and int edge ? ofEdges[edge] : default;

    private Point Triangle(int low, int middle, int high) =>
        triangles.Find(low, middle, high) is >= 0 and int triangle ? ofTriangles[triangle] : default;

    private Bulges Collect(int[] cells)
    {
        var bubbles = new Bubbles(dimension, Math.Min(highestOrder, 3));
        var bulges = new Bulges(bubbles);
        var bulge = new double[bubbles.Width];
        for (int cell = 0; cell < cells.Length / (dimension + 1); cell++)
        {
            var own = cells.AsSpan(cell * (dimension + 1), dimension + 1);
            int at = 0;
            foreach (int[] edge in bubbles.Edges)
            {
                var (even, odd) = Edge(own[edge[0]], own[edge[1]]);
                Put(even);
                if (bubbles.Order == 3)
                    Put(odd);
            }
            foreach (int[] part in bubbles.Triangles)
                Put(Triangle(own[part[0]], own[part[1]], own[part[2]]));
            bulges.Add(cell, bulge);

            void Put(Point vector)
            {
                for (int axis = 0; axis < dimension; axis++)
                    bulge[at++] = vector[axis];
            }
        }
        return bulges;
    }
}
