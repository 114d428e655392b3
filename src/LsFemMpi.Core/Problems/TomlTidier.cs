using System.Text;

namespace LsFemMpi.Problems;

/// <summary>Turns text as editors, word processors and Windows leave it into strict TOML, line for line.</summary>
internal sealed class TomlTidier
{
    private const int DeepestNesting = 16;
    private const string DoubleQuotes = "\"\u201C\u201D\u201E";
    private const string SingleQuotes = "'\u2018\u2019\u201A";

    private readonly string text;
    private readonly Func<int, string> sourceOfLine;
    private readonly StringBuilder tidy = new();
    private int position;
    private int depth;

    private TomlTidier(string text, Func<int, string> sourceOfLine)
    {
        this.text = text.TrimEnd('\x1A').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        this.sourceOfLine = sourceOfLine;
    }

    /// <param name="text">What the user saved.</param>
    /// <param name="sourceOfLine">Names a line, counted from 0, in messages.</param>
    public static string Tidy(string text, Func<int, string> sourceOfLine) => new TomlTidier(text, sourceOfLine).Run();

    /// <summary>The ASCII for a typographic space or minus sign; nothing for a mark without width.</summary>
    public static void AppendPlain(StringBuilder text, char letter)
    {
        if (letter is '\u2212' or '\u2013')
            text.Append('-');
        else if (letter is not ('\uFEFF' or '\u200B' or '\u200E' or '\u200F'))
            text.Append(letter != '\n' && char.IsWhiteSpace(letter) ? ' ' : letter);
    }

    private string Run()
    {
        while (position < text.Length)
        {
            char letter = text[position];
            if (letter == '#')
                position = text.IndexOf('\n', position) is >= 0 and var end ? end : text.Length;
            else if (DoubleQuotes.Contains(letter))
                CopyString(DoubleQuotes);
            else if (SingleQuotes.Contains(letter))
                CopyString(SingleQuotes);
            else if (!CopyBoolean("true") && !CopyBoolean("false"))
                CopyMark();
        }

        return tidy.ToString();
    }

    private void CopyMark()
    {
        char letter = Take();
        depth = Math.Max(0, depth + (letter is '[' or '{' ? 1 : letter is ']' or '}' ? -1 : 0));
        if (depth > DeepestNesting)
            throw Error($"brackets are nested more than {DeepestNesting} deep. Look for one that is not closed.");
        AppendPlain(tidy, letter);
    }

    private bool CopyBoolean(string word)
    {
        if (!text.AsSpan(position).StartsWith(word, StringComparison.OrdinalIgnoreCase) || Before is not [.., '='])
            return false;
        tidy.Append(word);
        position += word.Length;
        return true;
    }

    // The first of the quotes is TOML's own.
    private void CopyString(string quotes)
    {
        bool isPath = Before is [.. var key, '='] && key.TrimEnd().TrimEnd("\"'") is [.. var start, 'f', 'i', 'l', 'e']
            && !(start is [.., var last] && (char.IsLetterOrDigit(last) || last == '_'));
        string triple = new(quotes[0], 3);
        bool isLong = IsAt(triple);
        string delimiter = isLong ? triple : quotes[..1];
        bool isCurly = text[position] != quotes[0];
        tidy.Append(delimiter);
        position += delimiter.Length;
        while (position < text.Length && (isLong || text[position] != '\n'))
        {
            if (IsAt(delimiter) || (quotes.Contains(text[position]) && !isLong && (isCurly || !ClosesOnThisLine(quotes[0]))))
            {
                tidy.Append(delimiter);
                position += delimiter.Length;
                return;
            }

            char letter = Take();
            if (letter == '\\' && quotes == DoubleQuotes)
                CopyEscape(isPath);
            else
                tidy.Append(letter);
        }

        throw Error($"a text has no closing quote. End it with {delimiter}.");
    }

    // In a path, a backslash parts folders: "meshes\new.msh" holds no line break.
    private void CopyEscape(bool isPath)
    {
        bool isCodePoint = text.AsSpan(position) is ['u', var a, var b, var c, var d, ..]
            && char.IsAsciiHexDigit(a) && char.IsAsciiHexDigit(b) && char.IsAsciiHexDigit(c) && char.IsAsciiHexDigit(d);
        tidy.Append('\\');
        if (isPath && !isCodePoint && !IsAt("\\"))
            tidy.Append('\\');
        else if (position < text.Length)
            tidy.Append(Take());
    }

    private ReadOnlySpan<char> Before => text.AsSpan(0, position).TrimEnd();

    private bool IsAt(string word) => text.AsSpan(position).StartsWith(word, StringComparison.Ordinal);

    private bool ClosesOnThisLine(char quote) => text.AsSpan(position).IndexOfAny(quote, '\n') is >= 0 and var offset
        && text[position + offset] == quote;

    private char Take() => text[position] switch
    {
        '\0' => throw Error("this is not a text file. A problem file is TOML; save it as plain text in UTF-8."),
        '\uFFFD' => throw Error("a letter here is not in UTF-8 or UTF-16, and its code page is unknown. Save the file as UTF-8."),
        _ => text[position++],
    };

    private InputException Error(string cause) => new($"{sourceOfLine(text.AsSpan(0, position).Count('\n'))}: {cause}");
}
