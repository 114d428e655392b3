using System.Text;

namespace LsFemMpi.Output.Report;

/// <summary>Keeps users' text as text in HTML and SVG.</summary>
internal static class Markup
{
    // The text without the characters that XML cannot hold, on one line.
    private static string Printable(string text)
    {
        var clean = new StringBuilder(text.Length);
        foreach (Rune letter in text.EnumerateRunes())
            clean.Append(Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : letter.ToString());
        return clean.ToString();
    }

    /// <summary>The text as the content of an element or of a quoted attribute.</summary>
    public static string Escape(string text) => new StringBuilder(Printable(text))
        .Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;").ToString();
}
