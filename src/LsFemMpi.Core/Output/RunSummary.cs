using System.Globalization;
using LsFemMpi.Models;
using LsFemMpi.Problems;

namespace LsFemMpi.Output;

/// <summary>A run in a few words, as both the console and the report give it.</summary>
internal static class RunSummary
{
    public static string Heading(ResolvedProblem problem, int ranks) =>
        $"{problem.Source.Label}{(problem.Source.Folder is null ? " (built in)" : "")}: "
        + $"{problem.Study.Physics.Title}, order {problem.Study.Order}, {Count(ranks, "rank")}";

    public static string Verdict(RunResult result)
    {
        string verdict =
            result.Status == RunStatus.ToleranceNotReached ? "Stopped short of the tolerance" : $"{result.Status}";
        string time = result.Levels is [.., { Time: { } reached }] ? $", at t = {Number(reached)}" : "";
        return $"{verdict} after {Count(result.Levels.Count, "level")} and {result.Seconds:0.00} s{time}.";
    }

    /// <summary>Rows of a name and a value, from the last level.</summary>
    public static List<string[]> Answer(RunResult result, Physics physics)
    {
        List<string[]> rows = [];
        if (result.Levels is not [.., var last])
            return rows;
        foreach (var (name, quantity) in result.Quantities)
        {
            string text = quantity.Error is { } bar ? Uncertain.Text(quantity.Value, bar) : Number(quantity.Value);
            rows.Add([name, quantity.IsLimitedByGeometry ? $"{text}, limited by the geometry of the first mesh" : text]);
        }

        if (last.Time is not null && result.Quantities.Values.Any(quantity => quantity.Error is not null))
            rows.Add(["error bars", "are of the last step's error in space, without the error in time or that of earlier steps"]);
        foreach (var (name, value) in result.Probes)
            rows.Add([$"{physics.Primary.Name} at {name}", Vector(value)]);
        string flux = physics.Fields.Length > 1 ? $"flux {physics.Primary.Flux}" : "flux";
        foreach (var (name, value) in result.Fluxes)
            rows.Add([$"{(value.Count > 1 ? "force on" : $"{flux} through")} {name}", Vector(value)]);
        rows.Add(["estimated error", $"{last.Estimator:g3}, or {100 * last.RelativeEstimator:g3} % of the solution's size"]);
        foreach (var (name, field) in last.Fields)
            rows.Add([$"  in {name}", $"{field.Estimator:g3}, or {100 * field.RelativeEstimator:g3} % of its size"]);
        rows.Add(["boundary oscillation", $"{last.Oscillation:g3}"]);
        if (last.ComparableError is { } error)
            rows.Add(["error", $"{error:g3}"]);
        return rows;
    }

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private static string Number(double value) => value.ToString("g6", CultureInfo.InvariantCulture);

    private static string Vector(IReadOnlyList<double> components) =>
        components is [var only] ? Number(only) : $"({string.Join(", ", components.Select(Number))})";
}
