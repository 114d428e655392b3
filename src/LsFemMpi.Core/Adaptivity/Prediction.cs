using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Predicts from the indicators how often to bisect each cell, and what that costs and gains.</summary>
/// <remarks>
/// Where the solution is smooth, a bisection leaves each child 2^-(1 + 2k/d) of the squared indicator. Bisecting until no cell
/// is above a threshold spreads the error evenly, as on an optimal mesh (Babuška and Rheinboldt, 1979). A depth is such a
/// threshold, in bins of a histogram that all ranks share.
/// </remarks>
internal sealed class Prediction
{
    private const int BinsPerOctave = 16;
    private const int Deepest = 100 * BinsPerOctave;

    // At a singular vertex the squared indicator is taken to fall as h to this power, which holds for a crack.
    private const double SingularRate = 1;

    // A child that leaves that vertex has fallen as by this many bisections.
    private const double Leaving = 1.5;

    private readonly Mesh mesh;
    private readonly Space space;
    private readonly double[] indicators;
    private readonly double binsPerBisection;
    private readonly int[] bins;
    private readonly long[] counts = new long[Deepest + 1];

    /// <summary>Collective.</summary>
    public Prediction(Space space, double[] indicators)
    {
        (mesh, binsPerBisection) = (space.Mesh, BinsPerOctave * (1 + 2.0 * space.Order / space.Mesh.Dimension));
        (this.space, this.indicators) = (space, indicators);
        double total = mesh.World.Sum(indicators.Sum());
        bins = new int[indicators.Length];
        for (int cell = 0; cell < bins.Length; cell++)
            counts[bins[cell] = (int)double.MinNumber(-BinsPerOctave * Math.Log2(indicators[cell] / total), Deepest)]++;
        mesh.World.Sum(counts);
    }

    /// <summary>The fraction of the cells that holds four fifths of the squared estimator.</summary>
    public double Spread
    {
        get
        {
            (double missing, double cells) = (0.8, 0);
            for (int bin = 0; bin < Deepest && missing > 0; bin++)
            {
                double taken = Math.Min(counts[bin], missing / Share(bin));
                (missing, cells) = (taken < counts[bin] ? 0 : missing - taken * Share(bin), cells + taken);
            }

            return cells / counts.Sum();
        }
    }

    /// <summary>The factor on the cells, without those that conformity adds.</summary>
    public double Growth(int depth) => Sum(depth, (_, times) => double.Exp2(times)) / counts.Sum();

    /// <summary>The logarithm of the factor by which the squared estimator falls.</summary>
    public double Gain(int depth) => Math.Log(Sum(0, (bin, _) => Share(bin))
        / Sum(depth, (bin, times) => Share(bin) * double.Exp2(times * (1 - binsPerBisection / BinsPerOctave))));

    /// <summary>The least depth at which a figure that rises with it reaches a value.</summary>
    public static int DepthFor(Func<int, double> figure, double value)
    {
        (int low, int high) = (0, Deepest);
        while (low < high)
            (low, high) = (low + high) / 2 is var middle && figure(middle) >= value ? (low, middle) : (middle + 1, high);
        return low;
    }

    /// <summary>Collective.</summary>
    public Refinement Refine(int depth)
    {
        var times = new byte[bins.Length];
        for (int cell = 0; cell < times.Length; cell++)
            times[cell] = (byte)(bins[cell] < depth ? Math.Min(Times(bins[cell], depth), Marking.MostBisections(mesh, cell)) : 0);
        List<Grading> gradings = [];
        foreach ((int cell, int vertex) in Singularities.Find(space, indicators))
        {
            (double slow, int most, List<int> behind) =
                (BinsPerOctave * SingularRate / mesh.Dimension, Marking.MostBisections(mesh, cell), []);
            for (double bin = bins[cell]; bin < depth && behind.Count < most; bin += slow)
                behind.Add(Math.Min(Times(bin + Leaving * binsPerBisection, depth), most - behind.Count - 1));
            gradings.Add(new Grading(cell, vertex, [.. behind]));
        }

        return Bisection.Refine(mesh, times, gradings);
    }

    private static double Share(int bin) => double.Exp2(-(bin + 0.5) / BinsPerOctave);

    private int Times(double bin, int depth) => Math.Max(0, (int)Math.Ceiling((depth - bin) / binsPerBisection));

    private double Sum(int depth, Func<int, int, double> ofCell)
    {
        double sum = 0;
        for (int bin = 0; bin < counts.Length; bin++)
            sum += counts[bin] == 0 ? 0 : counts[bin] * ofCell(bin, Times(bin, depth));
        return sum;
    }
}
