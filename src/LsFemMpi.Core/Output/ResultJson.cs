using System.Text.Encodings.Web;
using System.Text.Json;
using LsFemMpi.Problems;

namespace LsFemMpi.Output;

/// <summary>Writes result.json.</summary>
internal sealed class ResultJson
{
    public const int Format = 1;

    private readonly Utf8JsonWriter json;

    private ResultJson(Utf8JsonWriter json) => this.json = json;

    public static void Write(Stream stream, RunResult result, ResolvedProblem problem, Provenance provenance)
    {
        // The strict encoder would make every + in a formula unreadable.
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var json = new Utf8JsonWriter(stream, options))
        {
            var writer = new ResultJson(json);
            json.WriteStartObject();
            writer.WriteResult(result);
            writer.WriteOrigin(problem, provenance);
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    /// <summary>Writes only the figures of a run, as a member of another object.</summary>
    public static void WriteFigures(Utf8JsonWriter json, string name, RunResult result)
    {
        json.WriteStartObject(name);
        new ResultJson(json).WriteResult(result);
        json.WriteEndObject();
    }

    public static void WriteNumbers(Utf8JsonWriter json, string table, IReadOnlyDictionary<string, double> numbers)
    {
        var writer = new ResultJson(json);
        json.WriteStartObject(table);
        foreach (var (name, number) in numbers)
            writer.WriteNumber(name, number);
        json.WriteEndObject();
    }

    public static void WriteNumbers(Utf8JsonWriter json, string name, IReadOnlyList<double> numbers)
    {
        var writer = new ResultJson(json);
        writer.WriteList(name, numbers, writer.WriteNumber);
    }

    public static string NameOf(RunStatus status) => status switch
    {
        RunStatus.Running => "running",
        RunStatus.Finished => "finished",
        RunStatus.ToleranceNotReached => "tolerance-not-reached",
        RunStatus.Failed => "failed",
        RunStatus.Interrupted => "interrupted",
        _ => throw new ArgumentException($"The status {status} has no name in result.json.", nameof(status)),
    };

    private void WriteResult(RunResult result)
    {
        json.WriteNumber("format", Format);
        json.WriteString("status", NameOf(result.Status));
        WriteText("message", result.Message);
        json.WriteNumber("ranks", result.Ranks);
        WriteNumber("seconds", result.Seconds);
        WriteList("levels", result.Levels, WriteLevel);
        WriteReadings(result.Probes, result.Fluxes);
        WriteQuantities(result.Quantities);
        if (result.TimeSteps.Count > 0)
            WriteList("time_steps", result.TimeSteps, WriteTimeStep);
        if (result.NewtonSteps.Count > 0)
            WriteList("newton_steps", result.NewtonSteps, WriteNewtonStep);
        if (result.Warnings.Count > 0)
            WriteList("warnings", result.Warnings, json.WriteStringValue);
    }

    private void WriteLevel(LevelResult level)
    {
        json.WriteStartObject();
        WriteFigures(LevelFigures.Of(level));

        WriteRecords("fields", level.Fields, LevelFigures.Of);
        WriteQuantities(level.Requested);
        WriteList("peak_memory_mb", level.PeakMemoryMb, WriteNumber);
        if (level.Messages.Count > 0)
        {
            WriteList("messages", level.Messages, WriteNumber);
            WriteList("bytes", level.Bytes, WriteNumber);
            WriteList("collectives", level.Collectives, WriteNumber);
        }

        WriteNumbers(json, "seconds", level.Seconds);
        json.WriteEndObject();
    }

    private void WriteTimeStep(TimeStepResult step)
    {
        json.WriteStartObject();
        WriteNumber("time", step.Time);
        WriteReadings(step.Probes, step.Fluxes);
        WriteQuantities(step.Quantities);
        json.WriteEndObject();
    }

    private void WriteNewtonStep(NewtonStepResult step)
    {
        json.WriteStartObject();
        json.WriteNumber("dofs", step.Dofs);
        WriteNumber("forcing", step.Forcing);
        WriteNumber("functional", step.Functional);
        WriteNumber("linearized_functional", step.LinearizedFunctional);
        json.WriteEndObject();
    }

    private void WriteReadings(
        IReadOnlyDictionary<string, IReadOnlyList<double>> probes, IReadOnlyDictionary<string, IReadOnlyList<double>> fluxes)
    {
        WriteVectors("probes", probes);
        WriteVectors("fluxes", fluxes);
    }

    private void WriteQuantities(IReadOnlyDictionary<string, QuantityResult> quantities) =>
        WriteRecords("quantities", quantities, quantity => [("value", quantity.Value), ("error", quantity.Error)]);

    // A table without entries is left out.
    private void WriteRecords<T>(string table, IReadOnlyDictionary<string, T> records, Func<T, List<(string, double?)>> figures)
    {
        if (records.Count == 0)
            return;
        json.WriteStartObject(table);
        foreach (var (name, record) in records)
        {
            json.WriteStartObject(name);
            WriteFigures(figures(record));
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private void WriteFigures(List<(string Name, double? Value)> figures)
    {
        foreach (var (name, value) in figures)
        {
            if (value is { } number)
                WriteNumber(name, number);
        }
    }

    private void WriteVectors(string table, IReadOnlyDictionary<string, IReadOnlyList<double>> vectors)
    {
        json.WriteStartObject(table);
        foreach (var (name, components) in vectors)
            WriteList(name, components, WriteNumber);
        json.WriteEndObject();
    }

    private void WriteOrigin(ResolvedProblem problem, Provenance provenance)
    {
        json.WriteString("name", problem.Source.Name);
        WriteText("problem_folder", problem.Source.Folder);
        json.WritePropertyName("problem");
        WriteTable(problem.Settings, depth: 0);
        WriteText("petsc_options", provenance.PetscOptions);
        if (provenance.Placement is { } placement)
        {
            json.WriteNumber("hosts", placement.Hosts);
            json.WriteBoolean("oversubscribed", placement.IsOversubscribed);
        }

        json.WriteStartObject("versions");
        foreach (var (name, version) in provenance.Versions)
            json.WriteString(name, version);
        json.WriteEndObject();
    }

    private void WriteTable(IEnumerable<Setting> settings, int depth)
    {
        json.WriteStartObject();
        foreach (var entry in settings.Where(setting => setting.Path.Length > depth).GroupBy(setting => setting.Path[depth]))
        {
            json.WritePropertyName(entry.Key);
            if (entry.First() is { IsTable: false } leaf && leaf.Path.Length == depth + 1)
                WriteValue(leaf.Value);
            else
                WriteTable(entry, depth + 1);
        }

        json.WriteEndObject();
    }

    private void WriteValue(Value value)
    {
        switch (value.Content)
        {
            case double number:
                WriteNumber(number);
                break;
            case bool flag:
                json.WriteBooleanValue(flag);
                break;
            case Value[] items:
                WriteItems(items, WriteValue);
                break;
            default:
                json.WriteStringValue((string?)value.Content);
                break;
        }
    }

    private void WriteList<T>(string name, IReadOnlyList<T> items, Action<T> write)
    {
        json.WritePropertyName(name);
        WriteItems(items, write);
    }

    private void WriteItems<T>(IReadOnlyList<T> items, Action<T> write)
    {
        json.WriteStartArray();
        for (int i = 0; i < items.Count; i++)
            write(items[i]);
        json.WriteEndArray();
    }

    private void WriteText(string name, string? text)
    {
        if (!string.IsNullOrEmpty(text))
            json.WriteString(name, text);
    }

    private void WriteNumber(string name, double number)
    {
        json.WritePropertyName(name);
        WriteNumber(number);
    }

    // JSON has no NaN or infinity.
    private void WriteNumber(double number)
    {
        if (double.IsFinite(number))
            json.WriteNumberValue(number);
        else
            json.WriteNullValue();
    }
}
