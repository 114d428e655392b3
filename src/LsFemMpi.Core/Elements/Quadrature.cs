using MathNet.Numerics.Integration;

namespace LsFemMpi.Elements;

/// <summary>A rule for the mean value over a simplex: barycentric points, and positive weights that add up to 1.</summary>
internal sealed record Quadrature(double[][] Points, double[] Weights)
{
    /// <summary>The highest degree of the rules on triangles and tetrahedra.</summary>
    public const int HighestDegree = 8;

    // Each row is a weight and the coordinates of one point, which stands for all its permutations. The rules are
    // symmetric so that no result depends on the order of a cell's vertices.
    private static readonly (int Dimension, int Degree, double[][] Orbits)[] Rules =
    [
        (2, 1, [[1, 1.0 / 3, 1.0 / 3, 1.0 / 3]]),
        (2, 2, [Single(1.0 / 3, 1.0 / 6, 2)]),
        (2, 4, [Single(0.10995174365532195, 0.0915762135097708, 2), Single(0.2233815896780114, 0.4459484909159649, 2)]),
        (2, 6,
        [
            Single(0.0508449063702067, 0.06308901449150214, 2),
            Single(0.11678627572637891, 0.2492867451709107, 2),
            Mixed(0.08285107561837388, 0.3103524510337841, 1, 0.6365024991213987),
        ]),
        (2, 8,
        [
            [0.1443156076777874, 1.0 / 3, 1.0 / 3, 1.0 / 3],
            Single(0.10321737053471831, 0.17056930775176057, 2),
            Single(0.03245849762319816, 0.05054722831703109, 2),
            Single(0.09509163426728437, 0.45929258829272335, 2),
            Mixed(0.027230314174435048, 0.00839477740995784, 1, 0.26311282963463756),
        ]),
        (3, 1, [[1, 0.25, 0.25, 0.25, 0.25]]),
        (3, 2, [Single(0.25, 0.13819660112501053, 3)]),
        (3, 5,
        [
            Single(0.07349304311636194, 0.09273525031089122, 3),
            Single(0.11268792571801582, 0.3108859192633006, 3),
            Pairs(0.042546020777081466, 0.45449629587435036),
        ]),
        (3, 6,
        [
            Single(0.03992275025816785, 0.21460287125915156, 3),
            Single(0.055357181543654536, 0.3223378901422756, 3),
            Single(0.010077211055320633, 0.040673958534611324, 3),
            Mixed(0.04821428571428566, 0.06366100187501747, 2, 0.6030056647916493),
        ]),
        (3, 8,
        [
            Single(0.03288122512116926, 0.3154227227736287, 3),
            Single(0.0017258477283220094, 0.017955733015338426, 3),
            Single(0.059193379676458546, 0.18443534095986322, 3),
            Single(0.020192194957276314, 0.08060222578037114, 3),
            Pairs(0.03311494678802902, 0.4408811146223148),
            Mixed(0.007710335095473878, 0.02407515157679638, 2, 0.7296977211260085),
            Mixed(0.021067975682769555, 0.20776206145598955, 2, 0.5634361987018895),
        ]),
    ];

    public int Count => Weights.Length;

    /// <summary>A rule on an interval, triangle or tetrahedron that is exact up to a degree, or the highest there is.</summary>
    public static Quadrature OfDegree(int dimension, int degree)
    {
        if (dimension == 1)
        {
            var gauss = new GaussLegendreRule(0, 1, Math.Max(2, degree / 2 + 1));
            return new Quadrature(Array.ConvertAll(gauss.Abscissas, point => new[] { 1 - point, point }), gauss.Weights);
        }

        (List<double[]> points, List<double> weights, degree) = ([], [], Math.Min(degree, HighestDegree));
        foreach (double[] orbit in Array.Find(Rules, rule => rule.Dimension == dimension && rule.Degree >= degree).Orbits)
        {
            foreach (double[] point in Permutations(orbit[1..]))
            {
                points.Add(point);
                weights.Add(orbit[0]);
            }
        }

        return new Quadrature([.. points], [.. weights]);
    }

    /// <summary>This rule of a facet, with its points in the coordinates of the cell.</summary>
    public Quadrature OnFacet(int facet) =>
        this with { Points = Array.ConvertAll(Points, point => (double[])[.. point[..facet], 0, .. point[facet..]]) };

    private static double[] Single(double weight, double repeated, int times) =>
        [weight, .. Enumerable.Repeat(repeated, times), 1 - times * repeated];

    private static double[] Mixed(double weight, double repeated, int times, double other) =>
        [weight, .. Enumerable.Repeat(repeated, times), other, 1 - times * repeated - other];

    private static double[] Pairs(double weight, double repeated) => [weight, repeated, repeated, 0.5 - repeated, 0.5 - repeated];

    private static List<double[]> Permutations(double[] values)
    {
        if (values.Length == 1)
            return [values];
        var permutations = new List<double[]>();
        for (int first = 0; first < values.Length; first++)
        {
            if (Array.IndexOf(values, values[first]) < first)
                continue;
            foreach (double[] rest in Permutations([.. values[..first], .. values[(first + 1)..]]))
                permutations.Add([values[first], .. rest]);
        }

        return permutations;
    }
}
