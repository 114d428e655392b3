using System.Collections.Concurrent;
using LsFemMpi.Meshes;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Elements;

/// <summary>The pair P_k × RT_(k-1) on the reference cell: the functions for u, then those for a row of sigma.</summary>
internal sealed class Element
{
    private static readonly ConcurrentDictionary<int, Element> Known = new();

    private readonly ConcurrentDictionary<int, double[]> childMatrices = new();
    private readonly Quadrature rule;
    private readonly Lazy<(Matrix<double> U, Matrix<double> Sigma)> projections;

    static Element()
    {
        // A rank has one core, and these matrices are tiny.
        Control.UseManaged();
        Control.UseSingleThread();
    }

    private Element(int dimension, int order)
    {
        (Dimension, Order, U, Sigma) = (dimension, order, new Lagrange(dimension, order), new RaviartThomas(dimension, order));
        rule = Quadrature.OfDegree(dimension, 2 * order);
        projections = new(() => (
            U.Interpolation([.. Enumerable.Range(0, U.Count)]),
            Fit(SigmaValues(rule.Points, DenseMatrix.CreateIdentity(dimension)))));
    }

    public int Dimension { get; }

    public int Order { get; }

    public Lagrange U { get; }

    public RaviartThomas Sigma { get; }

    public int Count => U.Count + Sigma.Count;

    public static Element Of(int dimension, int order) =>
        Known.GetOrAdd(10 * dimension + order, _ => new Element(dimension, order));

    /// <summary>The square matrices for u and then sigma, by rows, that take a parent's coefficients to a child's.</summary>
    public double[] ToChild(Child child)
    {
        int key = 16 * child.Lost + 4 * child.Kept + child.Midpoint;
        return childMatrices.TryGetValue(key, out double[]? matrices) ? matrices : childMatrices[key] = ChildMatrices(child);
    }

    /// <summary>The matrices, laid out as in <see cref="ToChild"/>, that embed this element in one of a higher order.</summary>
    public double[] ToOrder(Element higher) => higher.Represent(this, point => point, DenseMatrix.CreateIdentity(Dimension));

    private static Matrix<double> Fit(Matrix<double> samples) => samples.QR().Solve(DenseMatrix.CreateIdentity(samples.RowCount));

    private double[] ChildMatrices(Child child)
    {
        // The child's corners in the barycentric coordinates of the parent.
        var corners = new DenseMatrix(Dimension + 1);
        for (int corner = 0; corner <= Dimension; corner++)
            corners[corner, child.CornerFor(corner)] = corner == child.Lost ? 0.5 : 1;
        corners[child.Kept, child.Midpoint] = 0.5;
        var jacobian = DenseMatrix.Create(Dimension, Dimension, (i, j) => corners[i + 1, j + 1] - corners[i + 1, 0]);
        Matrix<double> piola = jacobian.Determinant() * jacobian.Inverse();
        return Represent(this, point => (corners * new DenseVector(point)).ToArray(), piola);
    }

    // The coefficients here of another element's functions, which lie in this one's span.
    private double[] Represent(Element source, Func<double[], double[]> inSource, Matrix<double> piola)
    {
        var atNodes = DenseMatrix.OfRowVectors(U.Nodes.Select(node => source.U.Evaluate(inSource(node)).Row(0)));
        Matrix<double> u = projections.Value.U * atNodes;
        Matrix<double> sigma = projections.Value.Sigma * source.SigmaValues([.. rule.Points.Select(inSource)], piola);
        u.CoerceZero(1e-12);
        sigma.CoerceZero(1e-12);
        return [.. u.ToRowMajorArray(), .. sigma.ToRowMajorArray()];
    }

    private DenseMatrix SigmaValues(double[][] points, Matrix<double> map)
    {
        var values = new DenseMatrix(points.Length * Dimension, Sigma.Count);
        for (int point = 0; point < points.Length; point++)
        {
            Matrix<double> vectors = Sigma.Evaluate(points[point]).SubMatrix(0, Dimension, 0, Sigma.Count);
            values.SetSubMatrix(point * Dimension, 0, map * vectors);
        }

        return values;
    }
}
