namespace LsFemMpi.Output;

/// <summary>The results as tables for spreadsheets and plotting scripts.</summary>
internal static class CsvTables
{
    /// <summary>A row for each level.</summary>
    public static string History(IReadOnlyList<LevelResult> levels)
    {
        var table = new CsvTable();
        for (int index = 0; index < levels.Count; index++)
        {
            table.StartRow();
            table.Add("level", index);
            foreach (var (name, value) in LevelFigures.Of(levels[index]))
                table.Add(name, value);
            foreach (var (field, figures) in levels[index].Fields)
                LevelFigures.Of(figures).ForEach(figure => table.Add($"fields.{field}.{figure.Name}", figure.Value));
            AddQuantities(table, levels[index].Requested);
            double peak = 0;
            foreach (double megabytes in levels[index].PeakMemoryMb)
                peak = Math.Max(peak, megabytes);
            table.Add("peak_memory_mb", peak);
            foreach (var (phase, seconds) in levels[index].Seconds)
                table.Add($"seconds.{phase}", seconds);
        }

        return table.ToString();
    }

    /// <summary>A row of probes, fluxes and quantities for each time step.</summary>
    public static string TimeSeries(IReadOnlyList<TimeStepResult> steps)
    {
        var table = new CsvTable();
        foreach (TimeStepResult step in steps)
        {
            table.StartRow();
            table.Add("time", step.Time);
            AddVectors(table, "probes", step.Probes);
            AddVectors(table, "fluxes", step.Fluxes);
            AddQuantities(table, step.Quantities);
        }

        return table.ToString();
    }

    private static void AddQuantities(CsvTable table, IReadOnlyDictionary<string, QuantityResult> quantities)
    {
        foreach (var (name, quantity) in quantities)
            table.Add($"quantities.{name}", quantity.Value);
        foreach (var (name, quantity) in quantities.Where(each => each.Value.Error is not null))
            table.Add($"errors.{name}", quantity.Error);
    }

    // The prefix also keeps a spreadsheet from taking a user's name for a formula.
    private static void AddVectors(CsvTable table, string prefix, IReadOnlyDictionary<string, IReadOnlyList<double>> vectors)
    {
        foreach (var (name, components) in vectors)
        {
            for (int axis = 0; axis < components.Count; axis++)
                table.Add(components.Count == 1 ? $"{prefix}.{name}" : $"{prefix}.{name}.{"xyz"[axis]}", components[axis]);
        }
    }
}
