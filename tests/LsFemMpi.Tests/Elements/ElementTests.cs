using LsFemMpi.Elements;
using LsFemMpi.Meshes;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Tests.Elements;

public class ElementTests
{
    public static TheoryData<int, int> Elements =>
        new() { { 2, 1 }, { 2, 2 }, { 2, 3 }, { 2, 4 }, { 3, 1 }, { 3, 2 }, { 3, 3 }, { 3, 4 } };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void QuadratureIsExactToItsDegree(int dimension)
    {
        for (int degree = 0; degree <= Quadrature.HighestDegree; degree++)
        {
            Quadrature rule = Quadrature.OfDegree(dimension, degree);
            Assert.All(rule.Weights.Concat(rule.Points.SelectMany(point => point)), number => Assert.True(number > 0));
            foreach (int[] powers in Powers(dimension + 1, degree))
            {
                double exact = powers.Append(dimension).Select(SpecialFunctions.Factorial).Aggregate((a, b) => a * b)
                    / SpecialFunctions.Factorial(dimension + powers.Sum());
                double mean = rule.Points.Zip(rule.Weights, (point, weight) => weight * Power(point, powers)).Sum();
                Assert.Equal(1, mean / exact, 1e-13);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Elements))]
    public void TheBasesSpanTheirSpaces(int dimension, int order)
    {
        Pair element = new(dimension, order);
        double[][] points = Quadrature.OfDegree(dimension, 8).Points;
        int[][] powers = [.. Powers(dimension, order)];
        AssertSameSpan(
            DenseMatrix.OfRowVectors(points.Select(point => element.U.Evaluate(point).Row(0))),
            DenseMatrix.OfColumns(powers.Select(power => points.Select(point => Power(point[1..], power)))));

        // RT_(k-1) holds the vectors of degree k - 1, and x times the monomials of just that degree.
        int[] axes = [.. Enumerable.Range(0, dimension)];
        IEnumerable<double> Field(int[] power, Func<double[], int, double> direction) =>
            points.SelectMany(point => axes.Select(axis => direction(point, axis) * Power(point[1..], power)));
        AssertSameSpan(
            DenseMatrix.OfRowVectors(points.SelectMany(point => element.Sigma.Evaluate(point).EnumerateRows(0, dimension))),
            DenseMatrix.OfColumns(
            [
                .. Powers(dimension, order - 1)
                    .SelectMany(power => axes.Select(along => Field(power, (_, i) => i == along ? 1 : 0))),
                .. powers.Where(power => power.Sum() == order - 1).Select(power => Field(power, (point, i) => point[i + 1])),
            ]));
    }

    [Theory]
    [MemberData(nameof(Elements))]
    public void GradientsAndDivergencesMatchDifferences(int dimension, int order)
    {
        const double Step = 1e-5;
        Pair element = new(dimension, order);
        foreach (double[] point in Quadrature.OfDegree(dimension, 6).Points)
        {
            Matrix<double> Slope(Element basis, int axis)
            {
                double[] Moved(double step) =>
                    [.. point.Select((weight, i) => weight + (i == 0 ? -step : i == axis + 1 ? step : 0))];
                return (basis.Evaluate(Moved(Step)) - basis.Evaluate(Moved(-Step))) / (2 * Step);
            }

            Vector<double> divergence = element.Sigma.Evaluate(point).Row(dimension);
            for (int axis = 0; axis < dimension; axis++)
            {
                Assert.InRange((Slope(element.U, axis).Row(0) - element.U.Evaluate(point).Row(axis + 1)).InfinityNorm(), 0, 1e-8);
                divergence -= Slope(element.Sigma, axis).Row(axis);
            }

            Assert.InRange(divergence.InfinityNorm(), 0, 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Elements))]
    public void OnlyAFacetsOwnFunctionsHaveTracesAndThoseOfSigmaAreOrthonormal(int dimension, int order)
    {
        Pair element = new(dimension, order);
        Quadrature rule = Quadrature.OfDegree(dimension - 1, 2 * order);
        for (int facet = 0; facet <= dimension; facet++)
        {
            // The outward normal times the measure of the facet.
            var normal = DenseVector.Create(dimension + 1, i => i == dimension ? 0 : facet == 0 ? 1 : i == facet - 1 ? -1 : 0)
                * (Simplex.FacetSign(facet) / (dimension - 1.0));
            int[] own = element.Sigma.OnFacet(facet);
            Matrix<double> gram = new DenseMatrix(own.Length);
            for (int i = 0; i < rule.Count; i++)
            {
                double[] point = rule.OnFacet(facet).Points[i];
                Vector<double> traces = element.Sigma.Traces(rule.Points[i]), fluxes = normal * element.Sigma.Evaluate(point);
                for (int function = 0; function < fluxes.Count; function++)
                    Assert.Equal(own.Contains(function) ? traces[Array.IndexOf(own, function)] : 0, fluxes[function], 1e-10);
                foreach (int function in Enumerable.Range(0, element.U.Count).Except(element.U.OnFacet(facet)))
                    Assert.Equal(0, element.U.Evaluate(point)[0, function]);
                Assert.Equal(1, traces[0], 1e-13);
                gram += rule.Weights[i] * traces.OuterProduct(traces);
            }

            Assert.InRange((gram - DenseMatrix.CreateIdentity(own.Length)).InfinityNorm(), 0, 1e-11);
        }
    }

    [Theory]
    [MemberData(nameof(Elements))]
    public void TheLowestOrderComesFirstAndTheHigherOnesDecouple(int dimension, int order)
    {
        (Pair element, Pair lowest) = (new(dimension, order), new(dimension, 1));
        (int count, int corners) = (element.Sigma.Count, dimension + 1);
        int firstBubble = corners * element.Sigma.OnFacet(0).Length;
        Quadrature rule = Quadrature.OfDegree(dimension, 2 * order);
        var regular = DenseMatrix.Create(corners, corners, (i, j) => Math.Max(i, j) == dimension ? 0 : i == j ? 1 : 0.5);
        (Matrix<double> mass, Matrix<double> divergence) = (new DenseMatrix(count), new DenseMatrix(count));
        foreach ((double[] point, double weight) in rule.Points.Zip(rule.Weights))
        {
            Matrix<double> values = element.Sigma.Evaluate(point);
            Assert.Equal(point, element.U.Evaluate(point).Row(0).Take(corners));
            Assert.InRange((values.SubMatrix(0, corners, 0, corners) - lowest.Sigma.Evaluate(point)).InfinityNorm(), 0, 1e-12);
            Assert.All(values.Row(dimension).ToArray()[corners..firstBubble], value => Assert.Equal(0, value));
            mass += weight * values.TransposeThisAndMultiply(regular * values);
            divergence += weight * values.Row(dimension).OuterProduct(values.Row(dimension));
        }

        for (int bubble = firstBubble; bubble < count; bubble++)
        {
            for (int other = 0; other < bubble; other++)
            {
                Assert.Equal(0, divergence[other, bubble], 1e-9);

                // A facet function has the least mass if no bubble without divergence could lower it.
                if (other >= firstBubble || (other >= corners && divergence[bubble, bubble] == 0))
                    Assert.Equal(0, mass[other, bubble], 1e-10);
            }
        }
    }

    private static void AssertSameSpan(Matrix<double> basis, Matrix<double> expected)
    {
        Assert.Equal(expected.ColumnCount, basis.ColumnCount);
        Assert.InRange((basis * basis.QR().Solve(expected) - expected).InfinityNorm(), 0, 1e-10);
    }

    private static double Power(double[] point, int[] powers) =>
        point.Zip(powers, (number, power) => Math.Pow(number, power)).Aggregate((a, b) => a * b);

    private static IEnumerable<int[]> Powers(int count, int degree) => count == 0
        ? [[]]
        : Enumerable.Range(0, degree + 1)
            .SelectMany(first => Powers(count - 1, degree - first).Select(int[] (rest) => [first, .. rest]));

    private sealed record Pair(int Dimension, int Order)
    {
        public Element U => Element.Of(ElementFamily.Lagrange, Dimension, Order);

        public RaviartThomas Sigma => (RaviartThomas)Element.Of(ElementFamily.RaviartThomas, Dimension, Order);
    }
}
