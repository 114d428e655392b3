using System.Text.RegularExpressions;
using LsFemMpi.Formulas;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace LsFemMpi.Problems;

/// <summary>Flattens TOML into settings that know their lines.</summary>
internal sealed partial class TomlReader
{
    private const int MostNamesInKey = 16;

    private readonly Func<int, string> sourceOfLine;
    private readonly List<Setting> settings = [];

    private TomlReader(Func<int, string> sourceOfLine) => this.sourceOfLine = sourceOfLine;

    public static List<Setting> Read(ProblemSource source) => source.Text.Length <= ProblemSource.MostBytes
        ? new TomlReader(line => $"{source.Label}:{line + 1}").ReadDocument(source.Text)
        : throw ProblemSource.TooLarge(source.Label);

    /// <summary>The settings that a text gives to a key: read as TOML, else as a plain string.</summary>
    public static List<Setting> ReadValue(string[] path, string text, string source)
    {
        try
        {
            string key = path[^1] == "file" ? "file" : "value";
            List<Setting> settings = new TomlReader(_ => source).ReadDocument($"{key} = {text}");
            if (settings.TrueForAll(setting => setting.Path[0] == key))
                return settings.ConvertAll(setting => setting with { Path = [.. path, .. setting.Path.AsSpan(1)] });
        }
        catch (InputException) when (!text.StartsWith('{'))
        {
            // Formulas, choices and paths need no quotes on a command line.
        }

        return [new(path, new(source, text))];
    }

    private List<Setting> ReadDocument(string text)
    {
        text = TomlTidier.Tidy(text, sourceOfLine);
        DocumentSyntax document = SyntaxParser.Parse(text, sourceName: null, validate: false);
        if (document.HasErrors)
            throw SyntaxError(document.Diagnostics[0], text);
        AddAll([], document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            var header = new Setting(Names(table.Name!), new(SourceOf(table.Name!), null));
            if (table is TableArraySyntax)
                throw header.Place.Error("tables take single brackets, and each entry its own name, as in [boundaries.left].");
            settings.Add(header);
            AddAll(header.Path, table.Items);
        }

        RefuseRepeats();
        return settings;
    }

    private void AddAll(string[] table, SyntaxList<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
            Add(table, pair);
    }

    private void Add(string[] table, KeyValueSyntax pair)
    {
        string[] path = [.. table, .. Names(pair.Key!)];
        if (pair.Value is not InlineTableSyntax inline)
        {
            settings.Add(new(path, ValueOf(pair.Value!, path)));
            return;
        }

        settings.Add(new(path, new(SourceOf(pair.Key!), null)));
        foreach (InlineTableItemSyntax item in inline.Items)
            Add(path, item.KeyValue!);
    }

    private Value ValueOf(ValueSyntax syntax, string[] path) => new(SourceOf(syntax), syntax switch
    {
        // Tomlyn wraps decimal integers beyond 63 bits around.
        IntegerValueSyntax { Token: { TokenKind: TokenKind.Integer, Text: { } digits } } =>
            double.Parse(digits.Replace("_", "", StringComparison.Ordinal), System.Globalization.CultureInfo.InvariantCulture),
        IntegerValueSyntax integer => (double)integer.Value,
        FloatValueSyntax real => real.Value,
        BooleanValueSyntax flag => flag.Value,
        StringValueSyntax text => text.Value ?? "",
        ArraySyntax list => list.Items.Select(item => ValueOf(item.Value!, path)).ToArray(),
        _ => throw new Place(SourceOf(syntax), DottedKey.Join(path))
            .Error("no key takes a date, or a table within a list. Put a formula in double quotes."),
    });

    private string[] Names(KeySyntax key)
    {
        if (key.DotKeys.ChildrenCount >= MostNamesInKey)
            throw new InputException($"{SourceOf(key)}: this key has too many dots. No key has more than three parts.");
        var names = new List<string> { Name(key.Key) };
        foreach (DottedKeyItemSyntax item in key.DotKeys)
            names.Add(Name(item.Key));
        return [.. names];
    }

    private static string Name(BareKeyOrStringValueSyntax? key) =>
        (key is BareKeySyntax bare ? bare.Key?.Text : (key as StringValueSyntax)?.Value) ?? "";

    private string SourceOf(SyntaxNode node) => sourceOfLine(node.Span.Start.Line);

    private void RefuseRepeats()
    {
        var seen = new Dictionary<string, Setting>();
        foreach (Setting setting in settings)
        {
            string key = string.Join('\0', setting.Path);
            if (!seen.TryAdd(key, setting))
                throw setting.Place.Error($"this is given twice, first at {seen[key].Value.Source}. Keep one of the two.");
        }
    }

    private InputException SyntaxError(DiagnosticMessage diagnostic, string text)
    {
        string[] lines = text.Split('\n');
        int number = diagnostic.Span.Start.Line is >= 0 and var start && start < lines.Length ? start : lines.Length - 1;
        while (number > 0 && lines[number].Trim().Length == 0)
            number--;
        string line = Excerpt.Of(lines[number].Trim());
        string remedy =
            DecimalComma().IsMatch(line) ? "A number has a decimal comma. Write a point, as in 0.5."
            : BarePoint().IsMatch(line) ? "A decimal point needs a digit on both sides, as in 0.5 or 2.0."
            : BareText().IsMatch(line) ? "Put text and formulas in double quotes, and give numbers without units."
            : BareName().IsMatch(line) ? "Put a name with spaces or accents in double quotes, as in [boundaries.\"hot side\"]."
            : $"{Excerpt.Of(diagnostic.Message).TrimEnd('.')}. A line is [table], key = value, or a comment after #.";
        return new($"{sourceOfLine(number)}: cannot read `{line}`. {remedy}");
    }

    [GeneratedRegex(@"=\s*[-+]?[\d.]+,\d|=\s*\[[^""']*\d,0\d")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"=[^""']*((?<![\w.])\.\d|(?<![\w.])\d+\.(?!\d))")]
    private static partial Regex BarePoint();

    [GeneratedRegex(@"=\s*([^\s\[{""']|\[[^""']*[a-df-zA-DF-Z*/^])")]
    private static partial Regex BareText();

    [GeneratedRegex(@"^(\[[^""'=]*(\w \w|[^\x00-\x7F])|[^""'=]*(\w \w|[^\x00-\x7F])[^=]*=)")]
    private static partial Regex BareName();
}
