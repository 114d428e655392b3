using System.Text;

namespace LsFemMpi.Formulas;

/// <summary>Makes what the user wrote fit a one-line message.</summary>
internal static class Excerpt
{
    public static string Of(string text, int longest = 80) => Printable(text.Length <= longest ? text : text[..longest] + "...");

    /// <summary>Line breaks and tabs would move a caret, and other control characters could steer the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.EnumerateRunes().Select(rune =>
        Rune.IsControl(rune) || Lexer.IsBlank(rune) ? " " : rune.ToString()));
}
