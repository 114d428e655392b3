using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>The kinds of <see cref="CellSet"/> that need kernels of their own.</summary>
internal enum GeometryKind
{
    Straight,
    CurvedCells,
    CurvedFacets,
}

/// <summary>A cell's map at a quadrature point, as expressions of what a <see cref="CellSet"/> stores of each cell.</summary>
/// <remarks>
/// A straight cell stores its one Jacobian with the inverse. A curved one stores its polynomial map, from which the kernel
/// finds those at each point.
/// </remarks>
internal sealed class Geometry
{
    public Geometry(Symbols symbols, GeometryKind kind, int order)
    {
        (Graph graph, int dimension) = (symbols.Graph, symbols.Dimension);
        Node[] Variables(string name, int count) => Symbols.Variables(graph, name, count);
        Node[] jacobian = Variables("jacobian", dimension * dimension), origin = Variables("origin", dimension);
        Node[] point = Variables("point", dimension), normal = Variables("cell normal", dimension);
        (Node measure, Node weight) = (graph.Variable("cell measure"), graph.Variable("point weight"));
        PerPoint = [.. point, weight];
        Tensor position = Tensor.Vector(origin) + Tensor.Matrix(dimension, jacobian).Dot(Tensor.Vector(point));
        if (kind == GeometryKind.Straight)
        {
            (Inverse, Reciprocal) = (Variables("inverse", dimension * dimension), graph.Variable("1/determinant"));
            (Position, Jacobian, Normal, Measure) = (position.Entries, jacobian, normal, measure * weight);
            PerCell = [.. jacobian, .. origin, measure, symbols.CellSize, .. Inverse, Reciprocal, .. normal];
            return;
        }

        Node[] bubbles = Bubbles(point, order), bulge = Variables("bulge", bubbles.Length * dimension);
        Position = bubbles.Zip(bulge.Chunk(dimension), (bubble, vector) => bubble * Tensor.Vector(vector))
            .Aggregate(position, (sum, term) => sum + term).Entries;
        Node[][] columns = Array.ConvertAll(point, coordinate => symbols.Derivative(Position, coordinate));
        Tensor map = Tensor.Of(2, dimension, entry => columns[entry % dimension][entry / dimension]);
        (Jacobian, Inverse, Reciprocal) = (map.Entries, map.Inverse().Entries, 1 / map.Determinant());

        // Nanson's formula: n ds = |det J| J⁻ᵀ n̂ dŝ.
        Tensor outward = Tensor.Vector(normal).Dot(map.Inverse());
        Normal = (1 / outward.Norm() * outward).Entries;
        Measure =
            measure * weight * graph.Abs(map.Determinant()) * (kind == GeometryKind.CurvedFacets ? outward.Norm() : graph.One);
        PerCell = [.. jacobian, .. origin, measure, symbols.CellSize, .. bulge, .. normal];
    }

    /// <summary>In the order in which <see cref="Store"/> writes them.</summary>
    public Node[] PerCell { get; }

    /// <summary>A point's reference coordinates and weight.</summary>
    public Node[] PerPoint { get; }

    public Node[] Position { get; }

    public Node[] Jacobian { get; }

    public Node[] Inverse { get; }

    /// <summary>1 / det J.</summary>
    public Node Reciprocal { get; }

    public Node[] Normal { get; }

    /// <summary>The part of the measure that the point stands for.</summary>
    public Node Measure { get; }

    /// <summary>How many values <see cref="Store"/> writes for a cell.</summary>
    public static int Width(Mesh mesh, int cell, int facet) =>
        (mesh.Dimension + (facet == Patch.WholeCell ? 1 : 2)) * mesh.Dimension + 2
        + (mesh.IsCurved(cell) ? mesh.Bulge(cell).Length : mesh.Dimension * mesh.Dimension + 1);

    /// <summary>Writes the values of <see cref="PerCell"/>, and returns the place of the measure among them.</summary>
    public static int Store(Mesh mesh, int cell, int facet, Span<double> values)
    {
        (var map, int dimension, int at) = (new CellMap(mesh, cell), mesh.Dimension, 0);
        for (int row = 0; row < dimension; row++)
        {
            for (int column = 0; column < dimension; column++)
                values[at++] = map.Jacobian(row, column);
        }

        for (int axis = 0; axis < dimension; axis++)
            values[at++] = map.Origin(axis);
        Span<double> rest = values[(at + 2)..];
        if (mesh.IsCurved(cell))
        {
            double centre = 1.0 / mesh.Corners;
            values[at] = Simplex.ReferenceMeasure(dimension) * (facet == Patch.WholeCell ? 1 : dimension);
            values[at + 1] = CellMap.At(mesh, cell, [centre, centre, centre, centre]).Size;
            mesh.Bulge(cell).CopyTo(rest);
            for (int axis = 0; axis < dimension && facet != Patch.WholeCell; axis++)
                values[^(dimension - axis)] = facet == 0 ? 1 : facet == axis + 1 ? -1 : 0;
            return at;
        }

        (values[at], values[at + 1]) =
            (facet == Patch.WholeCell ? map.Measure : map.Facet(facet, values[^dimension..]), map.Size);
        for (int row = 0; row < dimension; row++)
        {
            for (int column = 0; column < dimension; column++)
                rest[row * dimension + column] = map.Inverse(row, column);
        }

        rest[dimension * dimension] = 1 / map.Determinant;
        return at;
    }

    // The functions of Mesh.Bulge.
    private static Node[] Bubbles(Node[] point, int order)
    {
        Node[] l = [1 - point[0].Graph.Sum(point), .. point];
        return
        [
            .. Simplex.Parts(point.Length, 1).Select(edge => (A: l[edge[0]], B: l[edge[1]]))
                .SelectMany(edge => order == 2
                    ? new[] { edge.A * edge.B }
                    : [edge.A * edge.B, edge.A * edge.B * (edge.A - edge.B)]),
            .. (order == 2 ? [] : Simplex.Parts(point.Length, 2))
                .Select(triangle => l[triangle[0]] * l[triangle[1]] * l[triangle[2]]),
        ];
    }
}
