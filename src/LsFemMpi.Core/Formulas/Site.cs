using System.Globalization;

namespace LsFemMpi.Formulas;

/// <summary>A character of a formula, for messages.</summary>
internal readonly record struct Site(Formula Formula, int Position)
{
    private const int Window = 90;

    /// <summary>The message, then the formula with a caret under this character.</summary>
    public InputException Error(string causeAndRemedy)
    {
        if (Formula is not TextFormula { Text: var text } || string.IsNullOrWhiteSpace(text))
            return Formula.Place.Error(causeAndRemedy);
        int start = Math.Clamp(Position - Window / 2, 0, Math.Max(0, text.Length - Window));
        int end = Math.Min(text.Length, start + Window);
        string before = (start > 0 ? "..." : "") + Excerpt.Printable(text[start..Position]);
        string after = Excerpt.Printable(text[Position..end]) + (end < text.Length ? "..." : "");
        string indent = new(' ', new StringInfo(before).LengthInTextElements);
        return Formula.Place.Error($"{causeAndRemedy}\n    {before}{after}\n    {indent}^");
    }

    /// <summary>A name or number in quotes, cut if it is long.</summary>
    public static string Quote(string word) => $"'{Excerpt.Of(word, 40)}'";
}
