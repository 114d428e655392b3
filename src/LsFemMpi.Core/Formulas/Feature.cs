namespace LsFemMpi.Formulas;

/// <summary>How a <see cref="Feature"/> varies over some region.</summary>
internal enum Variation
{
    /// <summary>No faster than a polynomial of low degree, here and in every part of the region.</summary>
    Smooth,

    /// <summary>It may change from one branch to the other.</summary>
    Switches,

    /// <summary>It may have a peak, a layer or waves that are far narrower than the region.</summary>
    Steep,

    /// <summary>It may be infinite. That has no width to resolve, and samples see its flanks.</summary>
    Singular,
}

/// <summary>An operation that can make a formula narrow: a comparison, an exponential, a quotient or a table.</summary>
/// <remarks>
/// Sums and products of smooth parts are smooth. So only the arguments of these operations need bounds, which are far tighter
/// than those of a whole formula and far cheaper.
/// </remarks>
/// <param name="Node">The operation.</param>
/// <param name="Slot">Its slot in a <see cref="Tape"/>.</param>
/// <param name="First">That of the first of its <see cref="ArgumentsOf"/>.</param>
/// <param name="Last">That of its last.</param>
internal sealed record Feature(Node Node, int Slot, int First, int Last)
{
    // exp(-a) is round-off from here on.
    private const double Saturated = 36;

    // What counts as smooth: this change of an exponent, this ratio of a divisor, this power, and a table that bends by
    // this share of its range.
    private const double MostChange = 4;
    private const double MostRatio = 100;
    private const double MostPower = 8;
    private const double MostBend = 0.05;

    /// <summary>Whether it takes one of two branches, by the sign of its <see cref="Gap(ReadOnlySpan{double})"/>.</summary>
    public bool IsSwitch { get; } = Node.Operation is Operation.Less or Operation.Min or Operation.Max or Operation.Abs;

    /// <summary>Those among the nodes that some expressions need, where it is the varying operand that matters.</summary>
    public static Node[] In(IEnumerable<Node> expressions, Predicate<Node> varies)
    {
        // Derivatives guard against infinite slopes by |a| < ∞, which is no switch of the user's.
        static bool IsGuard(Node node) => node.Operation == Operation.Less && double.IsInfinity(node.Operands[1].Value);

        // In 1/(1 + exp(a)) the exponential tells where the quotient is steep, and where it no longer matters.
        static bool HasExponential(Node divisor) =>
            Array.Exists(Graph.Reachable([divisor]), node => node.Operation is Operation.Exp or Operation.Cosh);
        return Array.FindAll(Graph.Reachable(expressions, IsGuard), node => varies(node) && node.Operation switch
        {
            Operation.Variable or Operation.Add or Operation.Multiply or Operation.Select or Operation.Equal => false,
            Operation.Sqrt or Operation.Asin or Operation.Acos or Operation.Atan2 => false,
            Operation.Divide => varies(node.Operands[1]) && !HasExponential(node.Operands[1]),
            _ => !IsGuard(node),
        });
    }

    /// <summary>The operands that <see cref="Over"/> reads.</summary>
    public static Node[] ArgumentsOf(Node node) => node.Operation == Operation.Divide ? [node.Operands[1]] : node.Operands;

    public double Gap(ReadOnlySpan<double> values) => values[First] - (First == Last ? 0 : values[Last]);

    public Variation Over(ReadOnlySpan<Interval> bounds)
    {
        (Interval a, Interval b) = (bounds[First], bounds[Last]);
        if (IsSwitch)
            return (First == Last ? a : a - b) is { Low: < 0, High: > 0 } ? Variation.Switches : Variation.Smooth;
        return Node.Operation switch
        {
            Operation.Divide => OfDivisor(b, 1),
            Operation.Pow when b.High < 0 && b.Width == 0 => OfDivisor(a, -b.Low),
            Operation.Pow when b.Low >= 0 && b.High <= MostPower => Variation.Smooth,
            Operation.Pow => OfExponent(b * Interval.Apply(Operation.Log, a.Abs, default)),
            Operation.Log => a.Low <= 0 ? Variation.Singular : Variation.Smooth,
            Operation.Tan => double.IsFinite(Interval.Apply(Operation.Tan, a, a).Width) ? Variation.Smooth : Variation.Singular,
            Operation.Sin or Operation.Cos => double.IsFinite(a.Width) ? SteepIf(a.Width > 2 * Math.Tau) : Variation.Singular,
            Operation.Atan => SteepIf(a.Abs.High > Math.Sqrt(MostRatio) * (1 + a.Abs.Low)),
            Operation.Lookup or Operation.Slope =>
                SteepIf(Node.Table!.SlopesOn(a).Width * a.Width > MostBend * Node.Table.ValuesOn(Interval.All).Width),
            _ => OfExponent(a),
        };
    }

    private static Variation SteepIf(bool isSteep) => isSteep ? Variation.Steep : Variation.Smooth;

    // The further out on a tail, the less it matters how fast that falls.
    private static Variation OfExponent(Interval a) => SteepIf(a.Abs.Low < Saturated && a.Abs.High > 2 * a.Abs.Low + MostChange);

    private static Variation OfDivisor(Interval a, double power) => a.HasZero ? Variation.Singular
        : SteepIf((power == 1 ? a.Abs.High / a.Abs.Low : Math.Pow(a.Abs.High / a.Abs.Low, power)) > MostRatio);
}
