using System.Text.Json;
using LsFemMpi.Output;

namespace LsFemMpi.Tests.Output.Checkpoints;

/// <summary>Compares what two runs found.</summary>
internal static class Answers
{
    public static RunResult In(string folder)
    {
        using var document = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, OutputFolder.Result)));
        return ResultReader.Read(document.RootElement);
    }

    /// <summary>The rows of result.json as they are written.</summary>
    public static string[] RowsIn(string folder)
    {
        using var document = JsonDocument.Parse(File.ReadAllText(Path.Combine(folder, OutputFolder.Result)));
        return [.. document.RootElement.GetProperty("levels").EnumerateArray().Select(row => row.GetRawText())];
    }

    public static void AssertSame(RunResult expected, RunResult actual)
    {
        Assert.Equal(expected.Status, actual.Status);
        Assert.Equal(
            expected.Levels.Select(level => (level.Time, level.Dofs)), actual.Levels.Select(level => (level.Time, level.Dofs)));
        Assert.Equal(expected.NewtonSteps.Select(step => step.Dofs), actual.NewtonSteps.Select(step => step.Dofs));
        Assert.Equal(
            Figures(expected), Figures(actual), (first, second) => Math.Abs(first - second) <= 1e-5 * Math.Abs(first) + 1e-10);
    }

    private static double[] Figures(RunResult result) =>
    [
        .. result.Levels.SelectMany(level => new[] { level.Estimator, level.Error ?? 0 }),
        .. result.Probes.Values.Concat(result.Fluxes.Values).SelectMany(vector => vector),
        .. result.TimeSteps.SelectMany(step => step.Probes.Values.SelectMany(vector => vector).Append(step.Time)),
    ];
}
