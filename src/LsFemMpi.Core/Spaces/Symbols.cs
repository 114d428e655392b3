using LsFemMpi.Formulas;

namespace LsFemMpi.Spaces;

/// <summary>The variables for one pair of u and sigma at a point. Matrices are stored by rows.</summary>
internal sealed class FieldSymbols
{
    public FieldSymbols(Graph graph, string name, int dimension, int components)
    {
        U = Symbols.Variables(graph, $"{name} u", components);
        Gradient = Symbols.Variables(graph, $"{name} gradient", components * dimension);
        Sigma = Symbols.Variables(graph, $"{name} sigma", components * dimension);
        Divergence = Symbols.Variables(graph, $"{name} divergence", components);
        All = [.. U, .. Gradient, .. Sigma, .. Divergence];
    }

    public Node[] U { get; }

    public Node[] Gradient { get; }

    public Node[] Sigma { get; }

    public Node[] Divergence { get; }

    public Node[] All { get; }
}

/// <summary>The variables in which equations and data are written.</summary>
internal sealed class Symbols
{
    public Symbols(int dimension, int components)
    {
        (Dimension, Components) = (dimension, components);
        (Position, Normal) = (Variables(Graph, "position", dimension), Variables(Graph, "normal", dimension));
        Uniform = [Graph.Variable("time"), Graph.Variable("step"), Graph.Variable("load")];
        (CellSize, Measure) = (Graph.Variable("cell size"), Graph.Variable("measure"));
        FieldSymbols Field(string name) => new(Graph, name, dimension, components);
        Fields = [Field("current"), Field("previous"), Field("other")];
    }

    public Graph Graph { get; } = new();

    public int Dimension { get; }

    public int Components { get; }

    public Node[] Position { get; }

    /// <summary>The outward normal, on the boundary.</summary>
    public Node[] Normal { get; }

    /// <summary>The variables for <see cref="Moment.Values"/>.</summary>
    public Node[] Uniform { get; }

    public Node Time => Uniform[0];

    public Node Step => Uniform[1];

    public Node Load => Uniform[2];

    public Node CellSize { get; }

    /// <summary>The part of a cell's or facet's measure that a quadrature point stands for.</summary>
    public Node Measure { get; }

    public FieldSymbols[] Fields { get; }

    /// <summary>The iterate.</summary>
    public FieldSymbols Current => Fields[0];

    /// <summary>The state at the end of the time step before.</summary>
    public FieldSymbols Previous => Fields[1];

    /// <summary>A Gauss-Newton step, or a solution to compare with.</summary>
    public FieldSymbols Other => Fields[2];

    public static Node[] Variables(Graph graph, string name, int count) =>
        [.. Enumerable.Range(0, count).Select(index => graph.Variable($"{name} {index}"))];

    /// <summary>A scalar for one component, else a vector.</summary>
    public Tensor ShapedLikeU(Node[] entries) => Components == 1 ? Tensor.Scalar(entries[0]) : Tensor.Vector(entries);

    /// <summary>A vector for one component, else a matrix.</summary>
    public Tensor ShapedLikeSigma(Node[] entries) => Components == 1 ? Tensor.Vector(entries) : Tensor.Matrix(Dimension, entries);

    public Node SumOfSquares(IEnumerable<Node> entries) => Graph.Sum(entries.Select(entry => entry * entry));

    /// <summary>The symmetric part of a square matrix.</summary>
    public Node[] Symmetric(Node[] matrix) => Tensor.Matrix(Dimension, matrix).Symmetric().Entries;

    /// <summary>One row of a matrix like sigma, times the normal.</summary>
    public Node NormalComponent(Node[] rows, int row) =>
        Graph.Sum(Normal.Select((normal, axis) => rows[row * Dimension + axis] * normal));

    /// <summary>The partial derivatives of some expressions with respect to one variable.</summary>
    public Node[] Derivative(IReadOnlyList<Node> expressions, Node variable) =>
        Graph.Tangent(expressions, new Dictionary<Node, Node> { [variable] = Graph.One });

    /// <summary>The gradient of each of some functions of position, by rows.</summary>
    public Node[] GradientOf(Node[] functions)
    {
        Node[][] columns = Array.ConvertAll(Position, coordinate => Derivative(functions, coordinate));
        return [.. functions.SelectMany((_, row) => columns.Select(column => column[row]))];
    }
}
