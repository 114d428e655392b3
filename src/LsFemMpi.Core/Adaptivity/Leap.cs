using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;

namespace LsFemMpi.Adaptivity;

/// <summary>Predicts how often to bisect each cell, to go as far as several of Dörfler's steps without a solve between.</summary>
/// <remarks>
/// Where the solution is smooth, a bisection leaves each child 2^-(1 + 2k/d) of the squared indicator. Bisecting until no cell
/// is above a threshold spreads the error evenly, as on an optimal mesh (Babuška and Rheinboldt, 1979). A depth is such a
/// threshold, in bins of a histogram that all ranks share.
/// </remarks>
internal sealed class Leap
{
    /// <summary>No depth is greater.</summary>
    public const int Deepest = 100 * BinsPerOctave;

    private const int BinsPerOctave = 16;

    // A cell at a singularity gains less than predicted. So each gets at least this times its share of the error as its
    // share of the new cells, which leaves such cells with a few percent of the error.
    private static readonly double Generosity = 0.1;

    private readonly Mesh mesh;
    private readonly double binsPerBisection;
    private readonly int[] bins;
    private readonly long[] counts = new long[Deepest + 1];

    /// <summary>Collective.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Leap(Mesh mesh, double[] indicators, int order)
    {
        (this.mesh, binsPerBisection) = (mesh, BinsPerOctave * (1 + 2.0 * order / mesh.Dimension));
        double total = mesh.World.Sum(indicators.Sum());
        bins = new int[indicators.Length];
        for (int cell = 0; cell < bins.Length; cell++)
            counts[bins[cell] = (int)double.MinNumber(-BinsPerOctave * Math.Log2(indicators[cell] / total), Deepest)]++;
        mesh.World.Sum(counts);
    }

    /// <summary>The fraction of the cells that holds half of the squared estimator.</summary>
    public double Spread
    {
        get
        {
            (double missing, double cells) = (0.5, 0);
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

    /// <summary>How often to bisect each cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public byte[] Bisections(int depth)
    {
        double cells = Growth(depth) * counts.Sum();
        int[] byBin = [.. counts.Select((_, bin) => (int)Math.Max(Times(bin, depth), Math.Log2(Generosity * Share(bin) * cells)))];
        var times = new byte[bins.Length];
        for (int cell = 0; cell < times.Length; cell++)
            times[cell] = (byte)(byBin[bins[cell]] > 0 ? Math.Min(byBin[bins[cell]], Marking.MostBisections(mesh, cell)) : 0);
        return times;
    }

    private static double Share(int bin) => double.Exp2(-(bin + 0.5) / BinsPerOctave);

    private int Times(int bin, int depth) => Math.Max(0, (int)Math.Ceiling((depth - bin) / binsPerBisection));

    private double Sum(int depth, Func<int, int, double> ofCell)
    {
        double sum = 0;
        for (int bin = 0; bin < counts.Length; bin++)
            sum += counts[bin] == 0 ? 0 : counts[bin] * ofCell(bin, Times(bin, depth));
        return sum;
    }
}
