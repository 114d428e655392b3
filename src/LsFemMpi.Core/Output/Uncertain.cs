using System.Globalization;

namespace LsFemMpi.Output;

/// <summary>Writes a number with its error, in the digits that mean something.</summary>
internal static class Uncertain
{
    /// <summary>The error is rounded up to one digit, or to two if the first is 1 or 2. The value ends at that place.</summary>
    public static string Text(double value, double error)
    {
        if (!double.IsFinite(error))
            return $"{Digits(value, 3)} on this mesh; it is singular";
        error = Math.Max(error, 1e-13 * Math.Abs(value));
        if (error < 1e-300)
            return "0 ± 0";
        int last = Exponent(error) - (error < 2.9 * Math.Pow(10, Exponent(error)) ? 1 : 0);
        double unit = Math.Pow(10, last);
        (value, error) = (Math.Round(value / unit) * unit + 0.0, Math.Ceiling(error / unit - 1e-9) * unit);
        bool isPlain = last <= 3 && Math.Max(Math.Abs(value), error) is >= 1e-4 and < 1e7;
        string Shown(double number) => isPlain && !(number == error && error < 1e-7)
            ? number.ToString($"F{Math.Max(0, -last)}", CultureInfo.InvariantCulture)
            : number == 0 ? "0"
            : number.ToString($"0.{new string('0', Exponent(number * (1 + 1e-15)) - last)}e+00", CultureInfo.InvariantCulture);
        return $"{Shown(value)} ± {Shown(error)}";
    }

    private static int Exponent(double number) => (int)Math.Floor(Math.Log10(Math.Abs(number)));

    private static string Digits(double number, int count) => number.ToString($"g{count}", CultureInfo.InvariantCulture);
}
