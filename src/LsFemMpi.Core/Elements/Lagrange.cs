using LsFemMpi.Meshes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Elements;

/// <summary>A hierarchical basis of P_k, for k up to 4. Its quantities are the value and then the gradient.</summary>
internal sealed class Lagrange : Element
{
    // Each function is a sum of multiples of products of barycentric coordinates.
    private readonly List<Term[]> functions = [];

    private Matrix<double>? fromNodes;

    public Lagrange(int dimension, int order)
        : base(dimension, order)
    {
        // Gauss-Lobatto points, at which interpolation errs least.
        double inner = (1 - Math.Sqrt(order == 3 ? 1.0 / 5 : 3.0 / 7)) / 2;
        var nodes = new List<double[]>();

        // The function is the part's bubble times some terms.
        void Add(int[] part, double[] node, params Term[] terms)
        {
            functions.Add(terms.Length == 0
                ? [new(1, part)]
                : Array.ConvertAll(terms, term => term with { Corners = [.. part, .. term.Corners] }));
            nodes.Add(new double[dimension + 1]);
            for (int i = 0; i < part.Length; i++)
                nodes[^1][part[i]] = node[i];
        }

        foreach (int[] corner in Simplex.Parts(dimension, 0))
            Add(corner, [1]);
        foreach (int[] edge in order >= 2 ? Simplex.Parts(dimension, 1) : [])
        {
            (int a, int b) = (edge[0], edge[1]);
            Add(edge, order == 2 ? [0.5, 0.5] : [1 - inner, inner]);
            if (order >= 3)
                Add(edge, [inner, 1 - inner], new(1, [a]), new(-1, [b]));
            if (order == 4)
                Add(edge, [0.5, 0.5], new(1, [a, a]), new(-3, [a, b]), new(1, [b, b]));
        }

        foreach (int[] face in order >= 3 ? Simplex.Parts(dimension, 2) : [])
        {
            Add(face, order == 3 ? [1.0 / 3, 1.0 / 3, 1.0 / 3] : [0.56, 0.22, 0.22]);
            if (order < 4)
                continue;
            Add(face, [0.22, 0.56, 0.22], new(1, [face[0]]), new(-1, [face[1]]));
            Add(face, [0.22, 0.22, 0.56], new(1, [face[0]]), new(1, [face[1]]), new(-2, [face[2]]));
        }

        if (order == 4 && dimension == 3)
            Add([0, 1, 2, 3], [0.25, 0.25, 0.25, 0.25]);
        Groups = new[] { (0, 1), (1, order - 1), (2, (order - 1) * (order - 2) / 2), (3, 1) }[..Math.Min(order, dimension + 1)];
        Count = functions.Count;
        Nodes = [.. nodes];
    }

    /// <summary>An interpolation point for each function, on the part of the cell to which that function belongs.</summary>
    public double[][] Nodes { get; }

    public override Matrix<double> Evaluate(double[] point)
    {
        var values = new DenseMatrix(Dimension + 1, Count);
        for (int function = 0; function < Count; function++)
        {
            foreach ((double factor, int[] corners) in functions[function])
            {
                double[] product = Monomial(point, corners);
                for (int quantity = 0; quantity <= Dimension; quantity++)
                    values[quantity, function] += factor * product[quantity];
            }
        }

        return values;
    }

    /// <summary>Takes values at the nodes of these functions to their coefficients.</summary>
    public Matrix<double> Interpolation(int[] chosen)
    {
        Matrix<double>[] atNodes = Array.ConvertAll(chosen, function => Evaluate(Nodes[function]));
        return DenseMatrix.Create(chosen.Length, chosen.Length, (node, function) => atNodes[node][0, chosen[function]]).Inverse();
    }

    protected override Matrix<double> Represent(Element source, Func<double[], double[]> inSource, Matrix<double> jacobian) =>
        (fromNodes ??= Interpolation([.. Enumerable.Range(0, Count)]))
        * DenseMatrix.OfRowVectors(Nodes.Select(node => source.Evaluate(inSource(node)).Row(0)));

    private sealed record Term(double Factor, int[] Corners);
}
