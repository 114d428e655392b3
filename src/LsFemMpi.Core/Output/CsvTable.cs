using System.Globalization;
using System.Text;

namespace LsFemMpi.Output;

/// <summary>Rows of named numbers. A column that no row fills is left out.</summary>
internal sealed class CsvTable
{
    private readonly List<string> names = [];
    private readonly Dictionary<string, bool> isFilled = [];
    private readonly List<Dictionary<string, string>> rows = [];

    public void StartRow() => rows.Add([]);

    public void Add(string name, double? value)
    {
        if (isFilled.TryAdd(name, false))
            names.Add(name);
        if (value is not { } number)
            return;
        isFilled[name] = true;
        rows[^1][name] = double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "";
    }

    public override string ToString()
    {
        List<string> columns = names.FindAll(name => isFilled[name]);
        var text = new StringBuilder().AppendJoin(',', columns.ConvertAll(Quote)).Append('\n');
        foreach (var row in rows)
            text.AppendJoin(',', columns.ConvertAll(name => row.GetValueOrDefault(name))).Append('\n');
        return text.ToString();
    }

    // Some spreadsheets also part cells at semicolons and tabs.
    private static string Quote(string name) =>
        name.Any(",;\t\"\r\n".Contains) ? $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : name;
}
