using System.Text.Json;
using LsFemMpi.Output;

namespace LsFemMpi.Cli.Scaling;

/// <summary>One finished run of a scaling study.</summary>
internal sealed record ScalingRun(RunResult Result, int Hosts, bool IsOversubscribed)
{
    public int Ranks => Result.Ranks;

    public LevelResult Last => Result.Levels[^1];

    /// <summary>The unknowns of all levels for each rank and second, which perfect scaling keeps constant.</summary>
    public double Speed => Result.Levels.Sum(level => level.Dofs) / (Ranks * Result.Seconds);

    /// <summary>The run in a folder, or null if there is none that can be used.</summary>
    public static ScalingRun? Read(string folder, Action<string> warn)
    {
        string path = Path.Combine(folder, OutputFolder.Result);
        if (!File.Exists(path))
            return null;
        string flaw;
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(path));
            JsonElement json = document.RootElement;
            RunResult result = ResultReader.Read(json);
            if (result is not { Status: RunStatus.Finished, Levels.Count: > 0 })
                flaw = $"its status is {ResultJson.NameOf(result.Status)}";
            else if (result.Levels.Any(level => level.PeakMemoryMb.Count != result.Ranks))
                flaw = "it was resumed on another number of ranks";
            else
                return new(result, json.GetProperty("hosts").GetInt32(), json.GetProperty("oversubscribed").GetBoolean());
        }
        catch (Exception error) when (ResultReader.IsMalformed(error) || error is IOException or UnauthorizedAccessException)
        {
            flaw = $"it cannot be read ({error.Message.TrimEnd('.')})";
        }

        warn($"{path} is left out: {flaw}.");
        return null;
    }

    public double SecondsIn(string phase) => Result.Levels.Sum(level => level.Seconds.GetValueOrDefault(phase));

    /// <summary>A figure of each rank, summed over the levels. It is empty unless all levels have it.</summary>
    public double[] Total(Func<LevelResult, IReadOnlyList<double>> figure) =>
        Result.Levels.All(level => figure(level).Count == Ranks)
        ? [.. Enumerable.Range(0, Ranks).Select(rank => Result.Levels.Sum(level => figure(level)[rank]))]
        : [];
}
