using System.Text.Json;

namespace LsFemMpi.Output;

/// <summary>Reads back the figures that <see cref="ResultJson"/> wrote.</summary>
internal static class ResultReader
{
    /// <summary>Whether an exception is what JSON of another shape causes here.</summary>
    public static bool IsMalformed(Exception error) =>
        error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException;

    public static RunResult Read(JsonElement json)
    {
        if (json.GetProperty("format").GetInt32() != ResultJson.Format)
            throw new FormatException($"Its format is {json.GetProperty("format")}, and this version reads {ResultJson.Format}.");
        string? status = json.GetProperty("status").GetString();
        return new RunResult
        {
            Status = Enum.GetValues<RunStatus>().Single(known => ResultJson.NameOf(known) == status),
            Message = json.TryGetProperty("message", out JsonElement message) ? message.GetString() : null,
            Ranks = json.GetProperty("ranks").GetInt32(),
            Seconds = Number(json, "seconds"),
            Levels = List(json, "levels", Level),
            Probes = Vectors(json, "probes"),
            Fluxes = Vectors(json, "fluxes"),
            Quantities = Quantities(json),
            TimeSteps = List(json, "time_steps", step =>
                new TimeStepResult(Number(step, "time"), Vectors(step, "probes"), Vectors(step, "fluxes"))
                {
                    Quantities = Quantities(step),
                }),
            NewtonSteps = List(json, "newton_steps", step => new NewtonStepResult(
                (long)Number(step, "dofs"),
                Number(step, "forcing"),
                Number(step, "functional"),
                Number(step, "linearized_functional"))),
            Warnings = List(json, "warnings", warning => warning.GetString()!),
        };
    }

    /// <summary>The items of a list, or none if the list is left out.</summary>
    public static T[] List<T>(JsonElement json, string name, Func<JsonElement, T> read) =>
        json.TryGetProperty(name, out JsonElement list) ? [.. list.EnumerateArray().Select(read)] : [];

    public static Dictionary<string, double> Numbers(JsonElement table) => table.EnumerateObject()
        .Where(entry => entry.Value.ValueKind is JsonValueKind.Number or JsonValueKind.Null)
        .ToDictionary(entry => entry.Name, entry => Number(entry.Value));

    public static double Number(JsonElement json) => json.ValueKind == JsonValueKind.Null ? double.NaN : json.GetDouble();

    private static LevelResult Level(JsonElement json) => Level(json, LevelFigures.Parse(Numbers(json)), Quantities(json));

    private static LevelResult Level(JsonElement json, LevelResult row, Dictionary<string, QuantityResult> asked) => row with
    {
        Quantities = row.Quantities.Concat(asked.Select(each => KeyValuePair.Create(each.Key, each.Value.Value))).ToDictionary(),
        Requested = asked,
        Fields = Records(json, "fields", field => new FieldResult
        {
            Estimator = Number(field, "estimator"),
            RelativeEstimator = Number(field, "relative_estimator"),
            Error = field.TryGetProperty("error", out JsonElement error) ? Number(error) : null,
        }),
        PeakMemoryMb = List(json, "peak_memory_mb", Number),
        Messages = List(json, "messages", Number),
        Bytes = List(json, "bytes", Number),
        Collectives = List(json, "collectives", Number),
        Seconds = Numbers(json.GetProperty("seconds")),
    };

    private static Dictionary<string, IReadOnlyList<double>> Vectors(JsonElement json, string name) =>
        json.GetProperty(name).EnumerateObject().ToDictionary(
            entry => entry.Name, IReadOnlyList<double> (entry) => [.. entry.Value.EnumerateArray().Select(Number)]);

    private static double Number(JsonElement json, string name) => Number(json.GetProperty(name));

    private static Dictionary<string, QuantityResult> Quantities(JsonElement json) =>
        Records(json, "quantities", quantity => new QuantityResult
        {
            Value = Number(quantity, "value"),
            Error = quantity.TryGetProperty("error", out JsonElement error)
                ? double.MinNumber(Number(error), double.PositiveInfinity)
                : null,
        });

    private static Dictionary<string, T> Records<T>(JsonElement json, string name, Func<JsonElement, T> read) =>
        json.TryGetProperty(name, out JsonElement table)
            ? table.EnumerateObject().ToDictionary(each => each.Name, each => read(each.Value))
            : [];
}
