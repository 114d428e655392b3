using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using LsFemMpi.Output;
using LsFemMpi.Problems;
using LsFemMpi.Tests.Problems;

namespace LsFemMpi.Tests.Output;

public class SummaryTests
{
    private const string AwkwardName = "=cmd|\"a\",é\n<b>";

    private static readonly Dictionary<string, IReadOnlyList<double>> Probes = new() { [AwkwardName] = [0.1, -2e-300] };
    private static readonly Dictionary<string, IReadOnlyList<double>> Fluxes = new() { ["top"] = [1.0 / 3] };
    private static readonly Dictionary<string, QuantityResult> Quantities =
        new() { ["time"] = new() { Value = 7, Error = 0.5 } };

    private static readonly LevelResult Level = new()
    {
        Cells = 5_000_000_000,
        Dofs = 30_000_000_001,
        Estimator = 0.5,
        RelativeEstimator = 0.01,
        Oscillation = 1e-9,
        Error = 0.25,
        ErrorU = 0.125,
        EstimatorRate = 1.5,
        ErrorRate = 1.25,
        NewtonIterations = 3,
        LinearIterations = 17,
        Imbalance = 1.02,
        PeakMemoryMb = [81, 79],
        Messages = [12, 14],
        Bytes = [6e9, 800],
        Collectives = [5, 5],
        Seconds = new Dictionary<string, double> { ["linear_solve"] = 0.05 },
        Quantities = new Dictionary<string, double> { ["active_set"] = 0.75, ["time"] = 7 },
        Requested = Quantities,
        Fields = new Dictionary<string, FieldResult> { ["T"] = new() { Estimator = 3, RelativeEstimator = 0.1, Error = 4 } },
        Time = 2,
    };

    [Fact]
    public void ResultJsonHasEveryFieldOfTheResultsInSnakeCase()
    {
        var result = new RunResult
        {
            Status = RunStatus.ToleranceNotReached,
            Message = "why",
            Ranks = 2,
            Seconds = 1.9,
            Levels = [Level],
            Probes = Probes,
            Fluxes = Fluxes,
            Quantities = Quantities,
            TimeSteps = [new(2, Probes, Fluxes) { Quantities = Quantities }],
            NewtonSteps = [new(10, 0.5, 4, 1)],
            Warnings = ["mind"],
        };
        JsonObject expected = JsonSerializer.SerializeToNode(result, SnakeCase)!.AsObject();
        expected["status"] = "tolerance-not-reached";
        expected["format"] = 1;
        expected["levels"]![0]!["quantities"] = JsonSerializer.SerializeToNode(Quantities, SnakeCase);
        expected["levels"]![0]!["active_set"] = 0.75;
        JsonNode written = Written(result);
        Assert.All(expected, field => Assert.True(JsonNode.DeepEquals(field.Value, written[field.Key]), field.Key));
        Assert.Equal(("3.18", "-ksp_view"), ((string?)written["versions"]!["petsc"], (string?)written["petsc_options"]));

        // Checkpoints rely on reading all of it back.
        RunResult read = ResultReader.Read(JsonSerializer.SerializeToElement(written));
        Assert.Equal(JsonSerializer.Serialize(result), JsonSerializer.Serialize(read));
    }

    [Fact]
    public void WhatIsMissingIsLeftOutAndWhatIsNotFiniteIsNull()
    {
        JsonObject written = Written(new RunResult { Levels = [new() { Estimator = double.NaN }] }).AsObject();
        JsonObject level = written["levels"]![0]!.AsObject();
        Assert.True(level.TryGetPropertyValue("estimator", out JsonNode? estimator) && estimator is null);
        Assert.DoesNotContain(level, field => field.Key is "error" or "time" or "effectivity");
        Assert.DoesNotContain(written, field => field.Key is "message" or "time_steps" or "newton_steps" or "warnings");
    }

    [Fact]
    public void TheRecordedProblemRepeatsTheRun() => Assert.All(Examples.Names, name =>
    {
        ResolvedProblem problem = Drafts.Resolve(Examples.Source(name), "boundaries.\"a.b\"={}");
        JsonObject recorded = Written(new RunResult(), problem)["problem"]!.AsObject();
        Assert.Equal(200, (int)recorded["solver"]!["max_newton_steps"]!);
        ResolvedProblem again = Drafts.Resolve(string.Join('\n', recorded.Select(Toml)));
        Assert.True(JsonNode.DeepEquals(recorded, Written(new RunResult(), again)["problem"]));
        Assert.Equal((problem.Study.Refinement, problem.Study.Solver), (again.Study.Refinement, again.Study.Solver));
        Assert.Contains(again.Study.Physics.Boundaries, boundary => boundary.Name == "a.b");
    });

    [Fact]
    public void HistoryHasAColumnForEachFigureOfAnyLevel()
    {
        string[][] rows = [.. CsvTables.History([new LevelResult(), Level]).TrimEnd().Split('\n').Select(row => row.Split(','))];
        string Cell(int row, string name) => rows[row][Array.IndexOf(rows[0], name)];
        Assert.Equal(("", "0.25", "30000000001"), (Cell(1, "error"), Cell(2, "error"), Cell(2, "dofs")));
        Assert.Equal(("81", "0.05", "0.75"), (Cell(2, "peak_memory_mb"), Cell(2, "seconds.linear_solve"), Cell(2, "active_set")));
        Assert.DoesNotContain("error", CsvTables.History([new LevelResult()]));
    }

    [Fact]
    public void NamesStayTextInTheTimeSeries()
    {
        const string Quoted = "\"probes.=cmd|\"\"a\"\",é\n<b>";
        Assert.Equal(
            string.Create(CultureInfo.InvariantCulture, $"time,{Quoted}.x\",{Quoted}.y\",fluxes.top\n2,0.1,-2E-300,{1.0 / 3}\n"),
            CsvTables.TimeSeries([new(2, Probes, Fluxes)]));
    }

    private static JsonSerializerOptions SnakeCase { get; } = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    private static string Toml(KeyValuePair<string, JsonNode?> field) => $"\"{field.Key}\" = "
        + (field.Value is JsonObject table ? $"{{{string.Join(", ", table.Select(Toml))}}}" : field.Value!.ToJsonString());

    private static JsonNode Written(RunResult result, ResolvedProblem? problem = null)
    {
        using var stream = new MemoryStream();
        ResultJson.Write(stream, result, problem ?? Drafts.Resolve(Drafts.Square), new([new("petsc", "3.18")], "-ksp_view"));
        return JsonNode.Parse(stream.ToArray())!;
    }
}
