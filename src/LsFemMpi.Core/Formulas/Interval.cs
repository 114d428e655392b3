namespace LsFemMpi.Formulas;

/// <summary>Bounds on a value, with Moore's (1966) arithmetic. They hold up to round-off, wherever the value is finite.</summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval Empty => new(double.PositiveInfinity, double.NegativeInfinity);

    public double Width => High - Low;

    public bool IsZero => Low == 0 && High == 0;

    public bool HasZero => Low <= 0 && High >= 0;

    public Interval Abs => Low >= 0 ? this : High <= 0 ? new(-High, -Low) : new(0, Math.Max(-Low, High));

    public Interval Square => Abs is var (low, high) ? new(low * low, high * high) : default;

    private Interval Reciprocal => !HasZero ? new(1 / High, 1 / Low)
        : Low == 0 && High > 0 ? new(1 / High, double.PositiveInfinity)
        : High == 0 && Low < 0 ? new(double.NegativeInfinity, 1 / Low) : All;

    public static Interval operator +(Interval a, Interval b) => Checked(a.Low + b.Low, a.High + b.High);

    public static Interval operator -(Interval a, Interval b) => Checked(a.Low - b.High, a.High - b.Low);

    public static Interval operator *(Interval a, Interval b) =>
        Between(Times(a.Low, b.Low), Times(a.Low, b.High)).With(Times(a.High, b.Low)).With(Times(a.High, b.High));

    public static Interval Of(double value) => Checked(value, value);

    /// <summary>The bounds of an operation of one or two numbers.</summary>
    public static Interval Apply(Operation operation, Interval a, Interval b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Multiply => a * b,
        Operation.Divide => a * b.Reciprocal,
        Operation.Less => new(a.High < b.Low ? 1 : 0, a.Low < b.High ? 1 : 0),
        Operation.Equal => new(a.Width == 0 && a == b ? 1 : 0, a.Low <= b.High && b.Low <= a.High ? 1 : 0),
        Operation.Abs => a.Abs,
        Operation.Min => new(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
        Operation.Max => new(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
        Operation.Pow => Power(a, b),
        Operation.Sqrt or Operation.Log => a.Within(0, double.PositiveInfinity).Monotone(operation),
        Operation.Asin or Operation.Acos => a.Within(-1, 1).Monotone(operation),
        Operation.Cosh => a.Abs.Monotone(operation),
        Operation.Sin => a.Wave(operation, crest: Math.PI / 2),
        Operation.Cos => a.Wave(operation, crest: 0),
        Operation.Tan => a.Passes(Math.PI / 2, Math.PI) ? All : a.Monotone(operation),
        Operation.Atan2 => Angle(a, b),
        _ => a.Monotone(operation),
    };

    /// <summary>Widened to hold a value, unless that is NaN.</summary>
    public Interval With(double value) => new(value < Low ? value : Low, value > High ? value : High);

    public Interval With(Interval other) => new(other.Low < Low ? other.Low : Low, other.High > High ? other.High : High);

    public Interval Widened(double margin) => new(Low - margin, High + margin);

    /// <summary>How far a value lies above it, or with a minus below. It is 0 for NaN.</summary>
    public double Excess(double value) => value > High ? value - High : value < Low ? value - Low : 0;

    private static Interval Checked(double low, double high) =>
        new(double.IsNaN(low) ? double.NegativeInfinity : low, double.IsNaN(high) ? double.PositiveInfinity : high);

    private static Interval Between(double a, double b) => a < b ? new(a, b) : b <= a ? new(b, a) : All;

    // An infinite bound stands for finite numbers, which zero cancels.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;

    private static Interval Power(Interval a, Interval b)
    {
        Interval OfSize(Interval size) => Between(Math.Pow(size.Low, b.Low), Math.Pow(size.High, b.Low))
            .With(Between(Math.Pow(size.Low, b.High), Math.Pow(size.High, b.High)));

        // A negative base needs a whole exponent.
        if (a.Low >= 0 || Math.Ceiling(b.Low) > b.High)
            return OfSize(a.Within(0, double.PositiveInfinity));
        Interval size = OfSize(a.Abs);
        return b.Width == 0 && double.IsEvenInteger(b.Low) ? size : new(-size.High, size.High);
    }

    // Away from the cut along the negative x axis, a box has its extreme angles at its corners.
    private static Interval Angle(Interval y, Interval x) => y.HasZero && x.Low <= 0
        ? new(-Math.PI, Math.PI)
        : Between(Math.Atan2(y.Low, x.Low), Math.Atan2(y.Low, x.High))
            .With(Between(Math.Atan2(y.High, x.Low), Math.Atan2(y.High, x.High)));

    private Interval Within(double low, double high) => new(Math.Clamp(Low, low, high), Math.Clamp(High, low, high));

    private Interval Monotone(Operation operation) => Between(operation.Apply(Low, 0), operation.Apply(High, 0));

    private bool Passes(double point, double period) => !(point + period * Math.Ceiling((Low - point) / period) > High);

    private Interval Wave(Operation operation, double crest) => Monotone(operation) is var (low, high)
        ? new(Passes(crest + Math.PI, Math.Tau) ? -1 : low, Passes(crest, Math.Tau) ? 1 : high)
        : default;
}
