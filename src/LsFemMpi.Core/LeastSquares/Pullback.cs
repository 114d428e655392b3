using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.LeastSquares;

/// <summary>Writes the variables of the equations in terms of the reference cell and a cell's geometry.</summary>
/// <remarks>Gradients map by ∇u = J⁻ᵀ ∇û, and fluxes by Piola's σ = J σ̂ / det J, so that div σ = div σ̂ / det J.</remarks>
internal sealed class Pullback
{
    private readonly Dictionary<Node, Node> physical = [];
    private readonly Dictionary<Node, Node> summands = [];

    // By role, field, component and quantity.
    private readonly Node[][][][] reference;

    public Pullback(Symbols symbols, Geometry geometry)
    {
        (Symbols, Geometry) = (symbols, geometry);
        (Graph graph, int dimension) = (symbols.Graph, symbols.Dimension);
        (Node[] jacobian, Node[] inverse, Node reciprocal) = (geometry.Jacobian, geometry.Inverse, geometry.Reciprocal);
        Node Sum(Func<int, Node> term) => graph.Sum(Enumerable.Range(0, dimension).Select(term));
        physical[symbols.Measure] = symbols.IsAxisymmetric
            ? 2 * Math.PI * geometry.Position[0] * geometry.Measure
            : geometry.Measure;
        for (int axis = 0; axis < dimension; axis++)
            (physical[symbols.Position[axis]], physical[symbols.Normal[axis]]) = (geometry.Position[axis], geometry.Normal[axis]);

        Node[] Map(FieldSymbols field, int component)
        {
            Node[] quantities = Symbols.Variables(graph, $"reference {field.Derivatives[component].Name}", dimension + 1);
            bool isLagrange = field.Field.Family == ElementFamily.Lagrange;
            (Node[] scalars, Node[] vectors) = isLagrange ? (field.Values, field.Derivatives) : (field.Derivatives, field.Values);
            physical[scalars[component]] = isLagrange ? quantities[0] : reciprocal * quantities[dimension];
            for (int axis = 0; axis < dimension; axis++)
            {
                physical[vectors[component * dimension + axis]] = isLagrange
                    ? Sum(i => inverse[i * dimension + axis] * quantities[i + 1])
                    : reciprocal * Sum(i => jacobian[axis * dimension + i] * quantities[i]);
            }

            return quantities;
        }

        reference = Array.ConvertAll(symbols.Vectors, vector => Array.ConvertAll(vector.Fields, field =>
            Enumerable.Range(0, field.Field.Components).Select(component => Map(field, component)).ToArray()));
    }

    public Symbols Symbols { get; }

    public Geometry Geometry { get; }

    /// <summary>The variables for the element's quantities in one component of one field.</summary>
    public Node[] Quantities(FieldComponent of) => reference[(int)of.Role][of.Field][of.Component];

    /// <summary>
    /// The mean of an expression over the cell, weighted as the functional is, so that the operator is symmetric.
    /// </summary>
    /// <param name="expression">The expression.</param>
    /// <param name="density">
    /// Its weight in the functional, with the measure. It is zero in the lanes that fill a batch up.
    /// </param>
    public Node Mean(Node expression, Node density) => Graph.DependsOn(Apply([density]), Geometry.PerPoint[..^1])
        ? Symbols.Graph.Select(Sum(density), Sum(density * expression) / Sum(density), Symbols.Graph.Zero)
        : Sum(Geometry.PerPoint[^1] * expression);

    /// <summary>Like <see cref="Mean"/>, but the projection on the polynomials of some degree.</summary>
    public Node Projection(Node expression, Node density, int degree)
    {
        (Graph graph, Node[] point, Node weight) = (Symbols.Graph, Geometry.PerPoint[..^1], Geometry.PerPoint[^1]);
        List<int[]> powers = RaviartThomas.Products(0, point.Length - 1, degree);
        Quadrature rule = Quadrature.OfDegree(point.Length, Math.Max(1, 2 * degree));
        double Moment(int[] axes) =>
            rule.Points.Zip(rule.Weights, (at, share) => axes.Aggregate(share, (product, axis) => product * at[axis + 1])).Sum();
        Matrix<double> orthonormal =
            DenseMatrix.Create(powers.Count, powers.Count, (i, j) => Moment([.. powers[i], .. powers[j]]))
            .Cholesky().Factor.Inverse();
        Node Polynomial(int row) => graph.Sum(powers.Take(row + 1).Select((axes, column) =>
            axes.Aggregate(graph.Constant(orthonormal[row, column]), (product, axis) => product * point[axis])));
        Node scale = graph.Sqrt(density / weight);
        Node projected =
            graph.Sum(powers.Select((_, row) => Polynomial(row)).Select(each => each * Sum(weight * each * scale * expression)));
        return graph.Select(scale, projected / scale, graph.Zero);
    }

    /// <summary>For a variable in a <see cref="Mean"/>, what sums to it over the points; else null.</summary>
    public Node? Summand(Node variable) => summands.TryGetValue(variable, out Node? summand) ? Apply([summand])[0] : null;

    public Node[] Apply(IReadOnlyList<Node> expressions) => Symbols.Graph.Substitute(expressions, physical);

    /// <summary>Turns the factors of <see cref="VectorSymbols.All"/> in a linear form into those of some quantities.</summary>
    public Node[] Transpose(Node[] factors, FieldComponent of) =>
        Symbols.Graph.Gradient(Apply(Symbols.Current.All), factors, Quantities(of));

    private Node Sum(Node summand)
    {
        Node sum = Symbols.Graph.Variable($"sum {summand.Id}");
        summands[sum] = summand;
        return sum;
    }
}
