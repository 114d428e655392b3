using System.Globalization;

namespace LsFemMpi.Formulas;

/// <summary>Numbers for messages.</summary>
internal static class Figures
{
    /// <summary>Two numbers in three digits, or in as many as it takes to tell them apart.</summary>
    public static (string One, string Other) Apart(double one, double other)
    {
        for (int digits = 3; ; digits++)
        {
            string Shown(double number) => number.ToString($"G{digits}", CultureInfo.InvariantCulture);
            if (Shown(one) != Shown(other) || digits == 17)
                return (Shown(one), Shown(other));
        }
    }
}
