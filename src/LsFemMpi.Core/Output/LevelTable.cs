using System.Globalization;
using LsFemMpi.Formulas;

namespace LsFemMpi.Output;

/// <summary>Aligned rows, one for each level. Widths are fixed, since a row is printed before the next is known.</summary>
internal sealed class LevelTable
{
    private const int MostQuantities = 4;
    private const string Scientific = "0.000e+00";

    private readonly List<Column> columns = [];

    /// <summary>A table with the columns that <paramref name="first"/> has figures for.</summary>
    public LevelTable(LevelResult first, bool verbose)
    {
        if (first.Time is not null)
            Add("time", 10, "G5", level => level.Time);
        Add("cells", 10, "0", level => level.Cells);
        Add("unknowns", 11, "0", level => level.Dofs);
        Add("estimator", 9, Scientific, level => level.Estimator);
        Add("rate", 5, "0.00", level => level.EstimatorRate);
        if (first.Error is not null)
        {
            Add("error", 9, Scientific, level => level.ComparableError);
            Add("rate", 5, "0.00", level => level.ErrorRate);
            Add("effectivity", 0, "G3", level => level.Effectivity);
        }

        foreach (string name in first.Fields.Keys)
            Add($"{name} %", 8, "G3", level => 100 * level.Fields.GetValueOrDefault(name)?.RelativeEstimator);

        // Any more are in the summary, and in the files.
        foreach (string name in first.Quantities.Keys.Take(MostQuantities))
        {
            Add(Excerpt.Of(name, 16), 12, "g6", level => level.Quantities.TryGetValue(name, out double value) ? value : null);
            if (first.Requested.GetValueOrDefault(name)?.Error is not null)
                Add("±", 8, "g2", level => level.Requested.GetValueOrDefault(name)?.Error);
        }

        Add("Newton", 0, "0", level => level.NewtonIterations);
        Add("CG", 5, "0", level => level.LinearIterations);
        Add("seconds", 8, "0.00", level => level.Seconds.Values.Sum());
        if (verbose)
        {
            Add("imbalance", 0, "0.00", level => level.Imbalance);
            Add("peak MB", 0, "0", level => level.PeakMemoryMb.DefaultIfEmpty().Max());
        }
    }

    public string[] Titles => ["level", .. columns.ConvertAll(column => column.Title)];

    public string Header => Aligned(Titles);

    public string[] Cells(int index, LevelResult level) =>
    [
        $"{index}",
        .. columns.ConvertAll(column => column.Value(level) switch
        {
            null => "-",
            double.PositiveInfinity => "infinite",
            double value => value.ToString(column.Format, CultureInfo.InvariantCulture),
        }),
    ];

    public string Row(int index, LevelResult level) => Aligned(Cells(index, level));

    private string Aligned(string[] cells) =>
        string.Join("  ", cells.Select((cell, i) => cell.PadLeft(i == 0 ? "level".Length : columns[i - 1].Width)));

    private void Add(string title, int width, string format, Func<LevelResult, double?> value) =>
        columns.Add(new(title, Math.Max(width, title.Length), format, value));

    private sealed record Column(string Title, int Width, string Format, Func<LevelResult, double?> Value);
}
