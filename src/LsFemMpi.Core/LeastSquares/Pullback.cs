using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Writes the variables of the equations in terms of the reference cell and a cell's geometry.</summary>
internal sealed class Pullback
{
    private readonly Dictionary<Node, Node> physical = [];
    private readonly Dictionary<Node, Node> averaged = [];
    private readonly Node[][] reference;

    public Pullback(Symbols symbols)
    {
        Symbols = symbols;
        (Graph graph, int dimension) = (symbols.Graph, symbols.Dimension);
        Node[] Variables(string name, int count) => Symbols.Variables(graph, name, count);
        Node[] jacobian = Variables("jacobian", dimension * dimension), inverse = Variables("inverse", dimension * dimension);
        (Node[] origin, Node[] point) = (Variables("origin", dimension), Variables("point", dimension));
        (Node reciprocal, Node measure, Node weight) =
            (graph.Variable("1/determinant"), graph.Variable("cell measure"), graph.Variable("point weight"));
        PerCell = [.. jacobian, .. inverse, reciprocal, measure, symbols.CellSize, .. origin, .. symbols.Normal];
        PerPoint = [.. point, weight];
        int perField = symbols.Components * 2 * (dimension + 1);
        reference = [.. symbols.Fields.Select((_, field) => Variables($"reference {field}", perField))];

        Node Sum(Func<int, Node> term) => graph.Sum(Enumerable.Range(0, dimension).Select(term));
        physical[symbols.Measure] = measure * weight;
        for (int axis = 0; axis < dimension; axis++)
            physical[symbols.Position[axis]] = origin[axis] + Sum(i => jacobian[axis * dimension + i] * point[i]);
        for (int field = 0; field < symbols.Fields.Length; field++)
        {
            for (int component = 0; component < symbols.Components; component++)
            {
                FieldSymbols target = symbols.Fields[field];
                (Node[] u, Node[] sigma) = (Quantities(field, component, false), Quantities(field, component, true));
                physical[target.U[component]] = u[0];
                physical[target.Divergence[component]] = reciprocal * sigma[dimension];
                for (int axis = 0; axis < dimension; axis++)
                {
                    physical[target.Gradient[component * dimension + axis]] = Sum(i => inverse[i * dimension + axis] * u[i + 1]);
                    physical[target.Sigma[component * dimension + axis]] =
                        reciprocal * Sum(i => jacobian[axis * dimension + i] * sigma[i]);
                }
            }
        }
    }

    public Symbols Symbols { get; }

    /// <summary>The geometry, in the order in which <see cref="CellSet"/> stores it.</summary>
    public Node[] PerCell { get; }

    /// <summary>A point's reference coordinates and weight.</summary>
    public Node[] PerPoint { get; }

    /// <summary>The variables for the quantities of one basis, in one component of one of <see cref="Symbols.Fields"/>.</summary>
    public Node[] Quantities(int field, int component, bool ofSigma) =>
        reference[field].AsSpan((2 * component + (ofSigma ? 1 : 0)) * (Symbols.Dimension + 1), Symbols.Dimension + 1).ToArray();

    /// <summary>A variable for the mean of an expression over the cell.</summary>
    public Node Mean(Node expression)
    {
        Node mean = Symbols.Graph.Variable($"mean {expression.Id}");
        averaged[mean] = expression;
        return mean;
    }

    /// <summary>For a variable from <see cref="Mean"/>, what sums to it over the points; else null.</summary>
    public Node? Summand(Node variable) =>
        averaged.TryGetValue(variable, out Node? expression) ? PerPoint[^1] * Apply([expression])[0] : null;

    public Node[] Apply(IReadOnlyList<Node> expressions) => Symbols.Graph.Substitute(expressions, physical);

    /// <summary>
    /// Turns the factors of <see cref="FieldSymbols.All"/> in a linear form into those of one basis's quantities.
    /// </summary>
    public Node[] Transpose(Node[] factors, int component, bool ofSigma) =>
        Symbols.Graph.Gradient(Apply(Symbols.Current.All), factors, Quantities(0, component, ofSigma));
}
