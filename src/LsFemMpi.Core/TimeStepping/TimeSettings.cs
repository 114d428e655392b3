using System.Globalization;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.TimeStepping;

/// <summary>The <c>[time]</c> table.</summary>
internal sealed record TimeSettings(Place Place, double End, double Step)
{
    /// <summary>Times that differ by this fraction are the same.</summary>
    public const double RoundOff = 1e-9;

    // Three roundings: of the step, of its multiple, and of the decimal number that is meant.
    private const double LastDigits = 3.4e-16;
    private const int MostDigits = 13;

    /// <summary>The time level of the initial state.</summary>
    public TimeLevel Start => new(0, Step);

    /// <summary>Those of the first and the last solve.</summary>
    public TimeLevel[] FirstAndLast => [new(Math.Min(Step, End), Step), new(End, Step)];

    /// <summary>
    /// The step that follows a time, or null at the end. Steps end at multiples of <see cref="Step"/>, but for the last.
    /// </summary>
    public TimeLevel? After(double now)
    {
        double end = End * (1 - RoundOff), steps = Math.Floor(now / Step * (1 + RoundOff)), next = Multiple(steps + 1);
        if (now >= end)
            return null;
        if (next >= end)
            return new(End, now == 0 ? End : Shortest(End - now, End));
        return new(next, now - steps * Step <= LastDigits * now ? Step : Shortest(next - now, next));
    }

    // Three steps of 0.1 end at 0.3 and not at 0.30000000000000004, which a formula such as t <= 0.3 tells apart.
    private double Multiple(double steps) => steps == 1 ? Step : Shortest(steps * Step, steps * Step);

    // The decimal number of fewest digits within the round-off of a time. A third, say, has none and stays as it is.
    private static double Shortest(double value, double time)
    {
        for (int digits = 1; digits <= MostDigits; digits++)
        {
            double rounded =
                double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
            if (Math.Abs(rounded - value) <= LastDigits * time)
                return rounded;
        }

        return value;
    }
}
