using System.Globalization;
using LsFemMpi.Output;
using LsFemMpi.Problems;

namespace LsFemMpi.Cli.Reporting;

/// <summary>What rank 0 prints of a run: plain lines that read alike on a terminal and in a batch job's log.</summary>
internal sealed class RunReport(TextWriter output, ResolvedProblem problem, int ranks, bool verbose)
{
    private LevelTable? table;
    private int rows;
    private bool rowsHaveErrors;

    public void AddLevel(LevelResult level)
    {
        if (table is null)
        {
            Print($"{problem.Source.Label}{(problem.Source.Folder is null ? " (built in)" : "")}: "
                + $"{problem.Study.Physics.System}, order {problem.Study.Order}, {Count(ranks, "rank")}\n");
            table = new LevelTable(level, verbose);
            rowsHaveErrors = level.Error is not null;
            Print(table.Header);
        }

        Print(table.Row(rows++, level));
    }

    public void AddNote(string note) => Print($"note: {note}");

    public void Close(RunResult result, string folder)
    {
        if (!rowsHaveErrors && result.Levels.FirstOrDefault(level => level.Error is not null) is { } measured)
        {
            var again = new LevelTable(measured, verbose);
            Print($"\nWith errors against the overkill solution:\n{again.Header}");
            for (int index = 0; index < result.Levels.Count; index++)
                Print(again.Row(index, result.Levels[index]));
        }

        string verdict = result.Status switch
        {
            RunStatus.Finished => "Finished",
            RunStatus.ToleranceNotReached => "Stopped short of the tolerance",
            _ => "Failed",
        };
        string time = result.Levels is [.., { Time: { } reached }] ? $", at t = {Number(reached)}" : "";
        Print($"\n{verdict} after {Count(result.Levels.Count, "level")} and {result.Seconds:0.00} s{time}.");
        List<(string Name, string Value)> lines = [.. Answer(result), ("results", Files(folder))];
        int width = lines.Max(line => line.Name.Length);
        foreach (var (name, value) in lines)
            Print($"  {name.PadRight(width)}  {value}");
    }

    private IEnumerable<(string, string)> Answer(RunResult result)
    {
        if (result.Levels is not [.., var last])
            yield break;
        foreach (var (name, value) in result.Probes)
            yield return ($"u at {name}", Vector(value));
        foreach (var (name, value) in result.Fluxes)
            yield return ($"{(value.Count > 1 ? "force on" : "flux through")} {name}", Vector(value));
        yield return ("estimated error", $"{last.Estimator:g3}, or {100 * last.RelativeEstimator:g3} % of the solution's size");
        yield return ("boundary oscillation", $"{last.Oscillation:g3}");
        if (last.Error is { } error)
            yield return ("error", $"{error:g3}");
        if (!verbose)
            yield break;
        foreach (var phase in result.Levels.SelectMany(level => level.Seconds).GroupBy(phase => phase.Key, phase => phase.Value))
            yield return ($"seconds in {phase.Key}", $"{phase.Sum():0.000}");
    }

    private static string Files(string folder) =>
        Path.Combine(folder, OutputFolder.Result)
        + (File.Exists(Path.Combine(folder, OutputFolder.Solution)) ? $", and {OutputFolder.Solution} for ParaView" : "");

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private static string Number(double value) => value.ToString("g6", CultureInfo.InvariantCulture);

    private static string Vector(IReadOnlyList<double> components) =>
        components is [var only] ? Number(only) : $"({string.Join(", ", components.Select(Number))})";

    private void Print(string line)
    {
        output.WriteLine(Messages.Printable(line));
        output.Flush();
    }
}
