using LsFemMpi.Meshes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Elements;

/// <summary>A hierarchical basis of RT_(k-1) that suits Jacobi. Its quantities are the vector and then the divergence.</summary>
/// <remarks>
/// RT_0 comes first, with unit flux. The higher facet functions have orthonormal normal traces of mean zero, no divergence
/// and the least mass. The cell bubbles diagonalise div·div against the mass.
/// </remarks>
internal sealed class RaviartThomas : Element
{
    // The raw functions are RT_0 functions times products of barycentric coordinates.
    private readonly List<(int Facet, int[] Product)> raw = [];
    private readonly Matrix<double> fromRaw;
    private readonly List<int[]> traceProducts;
    private readonly Matrix<double> traceFromProducts;
    private Matrix<double>? fromSamples;

    public RaviartThomas(int dimension, int order)
        : base(dimension, order)
    {
        int[][] facets = Simplex.Parts(dimension, dimension - 1);
        traceProducts = Products(1, dimension - 1, order - 1);
        int higher = traceProducts.Count - 1;
        raw.AddRange(facets.Select((_, facet) => (facet, Array.Empty<int>())));
        int[] InCell(int[] product, int facet) => Array.ConvertAll(product, corner => facets[facet][corner]);
        for (int facet = 0; facet <= dimension; facet++)
            raw.AddRange(traceProducts.Skip(1).Select(product => (facet, InCell(product, facet))));
        int facetFunctions = raw.Count;
        for (int facet = 1; facet <= dimension && order > 1; facet++)
            raw.AddRange(Products(1, dimension, order - 2).Select(product => (facet, (int[])[facet, .. product])));

        Count = raw.Count;
        Groups = order == 1
            ? [(dimension - 1, 1)]
            : [(dimension - 1, 1), (dimension - 1, higher), (dimension, Count - facetFunctions)];
        traceFromProducts = OrthonormalTraces(order);
        fromRaw = DenseMatrix.CreateIdentity(Count);
        for (int facet = 0; facet <= dimension; facet++)
        {
            int[] functions = OnFacet(facet);
            for (int row = 0; row <= higher; row++)
            {
                for (int column = 0; column <= higher; column++)
                    fromRaw[functions[row], functions[column]] = traceFromProducts[row, column];
            }
        }

        if (order > 1)
            fromRaw *= Decoupling(order, facetFunctions);
    }

    public override Matrix<double> Evaluate(double[] point)
    {
        var values = new DenseMatrix(Dimension + 1, Count);
        for (int function = 0; function < Count; function++)
        {
            (int facet, int[] product) = raw[function];
            double[] factor = Monomial(point, product);
            double scale = Simplex.FacetSign(facet) / (Dimension * Simplex.ReferenceMeasure(Dimension));
            double divergence = factor[0] * Dimension;
            for (int axis = 0; axis < Dimension; axis++)
            {
                double fromCorner = point[axis + 1] - (facet == axis + 1 ? 1 : 0);
                values[axis, function] = scale * factor[0] * fromCorner;
                divergence += factor[axis + 1] * fromCorner;
            }

            values[Dimension, function] = scale * divergence;
        }

        Matrix<double> result = values * fromRaw;

        // A trace of divergence left by round-off would be magnified on tiny cells.
        result.CoerceZero(1e-11);
        return result;
    }

    /// <summary>The orthonormal flux densities of a facet's functions, at a barycentric point of the facet.</summary>
    public Vector<double> Traces(double[] point) => TraceProducts(point) * traceFromProducts;

    // A least-squares fit at the points of a rule, after Piola's map det(J) J⁻¹.
    protected override Matrix<double> Represent(Element source, Func<double[], double[]> inSource, Matrix<double> jacobian)
    {
        double[][] points = Quadrature.OfDegree(Dimension, 2 * Order).Points;
        fromSamples ??= Samples(this, points, DenseMatrix.CreateIdentity(Dimension)).QR()
            .Solve(DenseMatrix.CreateIdentity(points.Length * Dimension));
        return fromSamples * Samples(source, [.. points.Select(inSource)], jacobian.Determinant() * jacobian.Inverse());
    }

    private static DenseMatrix Samples(Element element, double[][] points, Matrix<double> map)
    {
        int dimension = element.Dimension;
        var values = new DenseMatrix(points.Length * dimension, element.Count);
        for (int point = 0; point < points.Length; point++)
        {
            Matrix<double> vectors = element.Evaluate(points[point]).SubMatrix(0, dimension, 0, element.Count);
            values.SetSubMatrix(point * dimension, 0, map * vectors);
        }

        return values;
    }

    /// <summary>All products of up to so many coordinates between first and last, the empty one first.</summary>
    public static List<int[]> Products(int first, int last, int degree)
    {
        List<int[]> products = [[]];
        for (int next = 0; next < products.Count && products[next].Length < degree; next++)
        {
            for (int corner = products[next].LastOrDefault(first); corner <= last; corner++)
                products.Add([.. products[next], corner]);
        }

        return products;
    }

    private DenseVector TraceProducts(double[] point) =>
        DenseVector.Create(traceProducts.Count, i => Monomial(point, traceProducts[i])[0]);

    private Matrix<double> OrthonormalTraces(int order)
    {
        Quadrature rule = Quadrature.OfDegree(Dimension - 1, 2 * order);
        Matrix<double> gram = new DenseMatrix(traceProducts.Count);
        for (int point = 0; point < rule.Count; point++)
        {
            Vector<double> values = TraceProducts(rule.Points[point]);
            gram += rule.Weights[point] * values.OuterProduct(values);
        }

        return gram.Cholesky().Factor.Inverse().Transpose();
    }

    // The change of basis that diagonalises the bubbles, and adds bubbles to the higher facet functions.
    private DenseMatrix Decoupling(int order, int firstBubble)
    {
        // Lengths are those of the regular simplex, which favours no corner.
        Matrix<double> metric = DenseMatrix.Create(Dimension, Dimension, (row, column) => row == column ? 1 : 0.5);
        Quadrature rule = Quadrature.OfDegree(Dimension, 2 * order);
        (Matrix<double> mass, Matrix<double> divergence) = (new DenseMatrix(Count), new DenseMatrix(Count));
        for (int point = 0; point < rule.Count; point++)
        {
            Matrix<double> values = Evaluate(rule.Points[point]);
            Matrix<double> vectors = values.SubMatrix(0, Dimension, 0, Count);
            mass += rule.Weights[point] * vectors.TransposeThisAndMultiply(metric * vectors);
            divergence += rule.Weights[point] * values.Row(Dimension).OuterProduct(values.Row(Dimension));
        }

        int bubbles = Count - firstBubble;
        Matrix<double> OfBubbles(Matrix<double> matrix) => matrix.SubMatrix(firstBubble, bubbles, firstBubble, bubbles);
        Matrix<double> whitening = OfBubbles(mass).Cholesky().Factor.Inverse().Transpose();
        var eigen = whitening.TransposeThisAndMultiply(OfBubbles(divergence) * whitening).Evd(Symmetricity.Symmetric);
        Matrix<double> modes = new DenseMatrix(Count, bubbles);
        modes.SetSubMatrix(firstBubble, 0, whitening * eigen.EigenVectors);

        DenseMatrix change = DenseMatrix.CreateIdentity(Count);
        change.SetSubMatrix(0, firstBubble, modes);
        bool IsSolenoidal(int mode) => eigen.D[mode, mode] < 1e-9 * eigen.D[bubbles - 1, bubbles - 1];
        for (int function = Dimension + 1; function < firstBubble; function++)
        {
            Vector<double> column = change.Column(function);

            // Modes with divergence remove the function's; the others then remove what mass they can.
            for (int mode = bubbles - 1; mode >= 0; mode--)
            {
                Vector<double> bubble = modes.Column(mode);
                double amount = IsSolenoidal(mode)
                    ? bubble * (mass * column)
                    : bubble * (divergence * column) / eigen.D[mode, mode];
                column -= amount * bubble;
            }

            change.SetColumn(function, column);
        }

        return change;
    }
}
