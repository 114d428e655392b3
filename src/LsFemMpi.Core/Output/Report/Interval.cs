using LsFemMpi.Parallel;

namespace LsFemMpi.Output.Report;

/// <summary>The range of some finite values.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval Empty => new(double.MaxValue, double.MinValue);

    public double Length => High - Low;

    /// <summary>Collective. The range on all ranks of every <paramref name="stride"/>th value.</summary>
    public static Interval Of(Communicator world, double[] values, int first = 0, int stride = 1)
    {
        Interval range = Empty;
        for (int i = first; i < values.Length; i += stride)
            range = range.With(values[i]);
        return range.OverAll(world);
    }

    public Interval With(double value) =>
        double.IsFinite(value) ? new(value < Low ? value : Low, value > High ? value : High) : this;

    /// <summary>Collective. The range of all ranks' values, or [0, 0] if there are none.</summary>
    public Interval OverAll(Communicator world)
    {
        Span<double> ends = [-Low, High];
        world.Max(ends);
        return -ends[0] <= ends[1] ? new(-ends[0], ends[1]) : default;
    }

    /// <summary>0 at the low end and 1 at the high end. In a range of round-off alone, all values are in the middle.</summary>
    public double Fraction(double value) => Length > 1e-11 * Math.Abs(High) ? (value - Low) / Length : 0.5;
}
