using LsFemMpi.Formulas;
using LsFemMpi.Parallel;
using LsFemMpi.Studies;
using LsFemMpi.Systems;

namespace LsFemMpi.Output.Report;

/// <summary>A chart with its caption.</summary>
internal sealed record Chart(string Title, string Remark, string Svg);

/// <summary>The charts of a run. Their size does not grow with its levels or time steps.</summary>
internal static class RunCharts
{
    private const int MostPoints = 600, MostCurves = 10, MostBars = 12, MostPhases = 8;

    /// <summary>Loading the plotting library takes a while. The last rank does so while the first reads the mesh.</summary>
    public static bool AreDrawnHere(Communicator world) => world.Rank == world.Size - 1;

    /// <summary>Collective. Those that the run has figures for.</summary>
    public static List<Chart> Of(Communicator world, RunResult result, Study study)
    {
        List<Chart> drawn = AreDrawnHere(world) ? Of(result, study) : [];
        string Shared(int index, Func<Chart, string> part) =>
            world.Broadcast(index < drawn.Count ? part(drawn[index]) : null, world.Size - 1);
        List<Chart> charts = [];
        for (int index = 0, count = world.BroadcastValue(drawn.Count, world.Size - 1); index < count; index++)
            charts.Add(new(Shared(index, its => its.Title), Shared(index, its => its.Remark), Shared(index, its => its.Svg)));
        return charts;
    }

    /// <summary>The same on one rank alone.</summary>
    public static List<Chart> Of(RunResult result, Study study)
    {
        (double optimalRate, FieldDeclaration primary) =
            ((double)study.Order / Math.Max(2, result.Dimension), study.Physics.Primary);
        List<Chart> charts = [];
        LevelResult[] levels = [.. result.Levels];
        if (levels.Length == 0)
            return charts;
        if (levels.Length > 1)
            charts.Add(levels[0].Time == levels[^1].Time ? Convergence(levels, optimalRate) : EstimatorOverTime(levels));
        if (levels.Length > 1 && levels[0].Time == levels[^1].Time && levels[^1].Fields.Count > 0)
            charts.Add(ByField(levels));
        TimeStepResult[] steps = [.. result.TimeSteps];
        AddReadings(charts, "Probes over time", primary.Name, steps, step => step.Probes);
        AddReadings(charts, "Boundary fluxes over time", $"integral of {primary.Flux}·n", steps, step => step.Fluxes);

        // Quantities have units of their own, and so a chart each.
        foreach (string name in steps.Length > 1 ? result.Quantities.Keys.Take(MostCurves) : [])
        {
            Curve curve = CurveOf(Excerpt.Of(name), steps, step => step.Time, step =>
                step.Quantities.GetValueOrDefault(name)?.Value ?? double.NaN);
            charts.Add(new($"{Excerpt.Of(name)} over time", "", Charts.Lines(new("t"), new(""), [curve])));
        }

        charts.Add(TimeByPhase(levels));
        return charts;
    }

    private static Chart Convergence(LevelResult[] levels, double rate)
    {
        List<Curve> curves = ErrorCurves(levels, level => level.Dofs);
        (double first, double last, double end) = (levels[0].Dofs, levels[^1].Dofs, 0.6 * levels[^1].Estimator);
        curves.Add(new($"optimal slope −{rate:0.##}", [first, last], [end * Math.Pow(last / first, rate), end], IsGuide: true));
        return new(
            "Convergence",
            "The dashed line has the best slope that this order can reach.",
            Charts.Lines(new("unknowns", AxisScale.Log10), new("", AxisScale.Log10), curves));
    }

    private static Chart ByField(LevelResult[] levels) => new(
        "Estimator by field",
        "Each as a fraction of that field's size.",
        Charts.Lines(new("unknowns", AxisScale.Log10), new("", AxisScale.Log10), levels[^1].Fields.Keys.Take(MostCurves)
            .Select(name => CurveOf(name, levels, level => level.Dofs, level => level.Fields[name].RelativeEstimator))));

    private static Chart EstimatorOverTime(LevelResult[] levels)
    {
        List<LevelResult> lastOfEachStep = [];
        for (int i = 0; i < levels.Length; i++)
        {
            if (i == levels.Length - 1 || levels[i + 1].Time != levels[i].Time)
                lastOfEachStep.Add(levels[i]);
        }

        return new(
            "Estimator over time",
            "It measures the error in space within each step, and not that of the time steps.",
            Charts.Lines(new("t"), new("", AxisScale.Log10), ErrorCurves([.. lastOfEachStep], level => level.Time ?? 0)));
    }

    private static List<Curve> ErrorCurves(LevelResult[] levels, Func<LevelResult, double> x)
    {
        List<Curve> curves = [CurveOf("estimator", levels, x, level => level.Estimator)];
        if (Array.Exists(levels, level => level.Error is not null))
            curves.Add(CurveOf("error", levels, x, level => level.ComparableError ?? double.NaN));
        return curves;
    }

    private static void AddReadings(
        List<Chart> charts,
        string title,
        string quantity,
        TimeStepResult[] steps,
        Func<TimeStepResult, IReadOnlyDictionary<string, IReadOnlyList<double>>> readings)
    {
        if (steps.Length < 2)
            return;
        List<Curve> curves = [];
        int count = 0;
        foreach (var (name, components) in readings(steps[^1]))
        {
            for (int i = 0; i < components.Count; i++)
            {
                string label = Excerpt.Of(name) + (components.Count == 1 ? "" : $".{"xyz"[i]}");
                double Value(TimeStepResult step) => readings(step).GetValueOrDefault(name)?[i] ?? double.NaN;
                if (count++ < MostCurves)
                    curves.Add(CurveOf(label, steps, step => step.Time, Value));
            }
        }

        string remark = count > MostCurves ? $"The first {MostCurves} of the {count} in {OutputFolder.TimeSeries}." : "";
        if (count > 0)
            charts.Add(new(title, remark, Charts.Lines(new("t"), new(quantity), curves)));
    }

    // Of many points, each stretch keeps its lowest and its highest, so that no peak is lost.
    private static Curve CurveOf<T>(string name, T[] items, Func<T, double> x, Func<T, double> y)
    {
        List<double> xs = [], ys = [];
        int stretch = 1 + (2 * items.Length / MostPoints);
        for (int start = 0; start < items.Length; start += stretch)
        {
            (int lowest, int highest, int end) = (start, start, Math.Min(start + stretch, items.Length));
            for (int i = start; i < end; i++)
            {
                lowest = y(items[i]) >= y(items[lowest]) ? lowest : i;
                highest = y(items[i]) <= y(items[highest]) ? highest : i;
            }

            for (int i = start; i < end; i++)
            {
                if (i != lowest && i != highest && i != items.Length - 1)
                    continue;
                xs.Add(x(items[i]));
                ys.Add(y(items[i]));
            }
        }

        return new(name, [.. xs], [.. ys]);
    }

    private static Chart TimeByPhase(LevelResult[] levels)
    {
        int perBar = (levels.Length + MostBars - 1) / MostBars;
        string[] labels = new string[(levels.Length + perBar - 1) / perBar];
        List<BarPart> parts = [];
        for (int index = 0; index < levels.Length; index++)
        {
            labels[index / perBar] = index % perBar == 0 ? $"{index}" : $"{index - (index % perBar)}–{index}";
            foreach (var (phase, seconds) in levels[index].Seconds)
            {
                if (parts.Find(part => part.Name == phase) is not { } part)
                    parts.Add(part = new(phase, new double[labels.Length]));
                part.Values[index / perBar] += seconds;
            }
        }

        parts.Sort((first, second) => second.Values.Sum().CompareTo(first.Values.Sum()));
        var rest = new BarPart("other", new double[labels.Length]);
        foreach (BarPart part in parts.Where((part, place) => place >= MostPhases || part.Name == rest.Name).ToList())
        {
            parts.Remove(part);
            for (int bar = 0; bar < labels.Length; bar++)
                rest.Values[bar] += part.Values[bar];
        }

        parts.Add(rest);
        return new("Time by phase", "Wall-clock time on rank 0.", Charts.StackedBars("level", labels, "seconds", parts));
    }
}
