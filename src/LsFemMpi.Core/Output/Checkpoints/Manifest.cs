using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using LsFemMpi.Output.Vtk;
using LsFemMpi.Studies;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>The length and checksum of one rank's piece. A rank without cells has length 0 and no file.</summary>
internal readonly record struct PieceEntry(long Words, long Checksum);

/// <summary>
/// checkpoint.json: all of a checkpoint but the mesh and the solution, and the list of the pieces that hold those.
/// </summary>
internal sealed record Manifest
{
    private const int Format = 3;

    /// <summary>Counts the checkpoints in a folder, so that new pieces never take the names of the last good ones.</summary>
    public required int Generation { get; init; }

    /// <summary>Whether the run came to its end, and was not stopped or killed.</summary>
    public required bool HasEnded { get; init; }

    public required Dictionary<string, string> Keys { get; init; }

    public required long FirstMesh { get; init; }

    /// <summary>See <see cref="Identity.OfCurves"/>.</summary>
    public required long Curves { get; init; }

    public required PieceEntry[] Pieces { get; init; }

    /// <summary>The vectors on each cell.</summary>
    public required int Vectors { get; init; }

    public required RunState State { get; init; }

    public required FieldFiles Fields { get; init; }

    // A checksum finds damage, but not a file that another program has edited and sealed again.
    private bool IsInRange =>
        Generation is > 0 and < int.MaxValue && Vectors > 0 && Keys.Values.All(value => value is not null)
        && Array.TrueForAll(Pieces, piece => piece.Words >= 0 && piece.Words <= Array.MaxLength)
        && Array.Exists(Pieces, piece => piece.Words > 0)
        && Fields.States is >= 0 and < int.MaxValue
        && State is { Time: { Time: >= 0, Step: >= 0 }, Meshes: >= 0, Solver.ExtraDegree: >= 0 and < byte.MaxValue }
        && State.Scales.All(scales => scales is { Length: > 0, FriedrichsSquared: >= 0, Korn: >= 0, Modulus: >= 0 })
        && (State.Result.Levels.Count > 0 || !State.IsReported) && State.Result.Warnings.All(warning => warning is not null);

    /// <exception cref="InputException">The file is damaged, or of another format.</exception>
    public static Manifest Read(byte[] bytes, string path)
    {
        try
        {
            using var document = JsonDocument.Parse(bytes);
            JsonElement root = document.RootElement, content = root.GetProperty("content");
            int format = root.GetProperty("format").GetInt32();
            if (format is < 1 or > Format)
                throw new InputException(
                    $"{path}: its format is {format}, and this version reads 1 to {Format}. Use the LsFemMpi that wrote it.");
            if (root.GetProperty("checksum").GetUInt32() != Checksum.Of(JsonMarshal.GetRawUtf8Value(content)))
                throw Damaged(path, "its checksum is wrong");
            return IsFinite(content) && ReadContent(content, format) is { IsInRange: true } manifest
                ? manifest
                : throw Inconsistent(path);
        }
        catch (Exception error) when (ResultReader.IsMalformed(error) || error is ArgumentException or IndexOutOfRangeException)
        {
            throw Damaged(path, "it is cut short, or not what LsFemMpi wrote");
        }
    }

    public static InputException Damaged(string path, string cause) =>
        new($"{path}: the checkpoint is damaged: {cause}. Restore it from a copy, or start again with --fresh.");

    public static InputException Inconsistent(string path) => Damaged(path, "its numbers do not fit together");

    public void Write(Stream stream)
    {
        var content = new ArrayBufferWriter<byte>();
        using (var inner = new Utf8JsonWriter(content))
            WriteContent(inner);
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteNumber("checksum", Checksum.Of(content.WrittenSpan));
        json.WritePropertyName("content");
        json.WriteRawValue(content.WrittenSpan, skipInputValidation: true);
        json.WriteEndObject();
    }

    // A number such as 1e999 is read as infinity, which could not be written again.
    private static bool IsFinite(JsonElement json) => json.ValueKind switch
    {
        JsonValueKind.Object => json.EnumerateObject().All(member => IsFinite(member.Value)),
        JsonValueKind.Array => json.EnumerateArray().All(IsFinite),
        JsonValueKind.Number => double.IsFinite(json.GetDouble()),
        _ => true,
    };

    private static Manifest ReadContent(JsonElement json, int format)
    {
        double Number(string name) => json.GetProperty(name).GetDouble();
        FieldState[] Series(string name) =>
            ResultReader.List(json, name, entry => new FieldState(entry[0].GetDouble(), entry[1].GetInt32()));
        return new Manifest
        {
            Generation = (int)Number("generation"),
            HasEnded = json.GetProperty("has_ended").GetBoolean(),
            Keys = json.GetProperty("keys").EnumerateObject().ToDictionary(key => key.Name, key => key.Value.GetString()!),
            FirstMesh = (long)Number("first_mesh"),
            Pieces = ResultReader.List(json, "pieces", piece => new PieceEntry(piece[0].GetInt64(), piece[1].GetInt64())),
            Vectors = (int)Number("vectors"),
            Curves = format == 1 ? 0 : (long)Number("curves"),
            State = RunStateJson.Read(json, format),
            Fields = new FieldFiles(
                (int)Number("states"), (int)Number("levels_at_last_state"), [.. Series("solution")], [.. Series("levels")]),
        };
    }

    private void WriteContent(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("generation", Generation);
        json.WriteBoolean("has_ended", HasEnded);
        json.WriteStartObject("keys");
        foreach ((string key, string value) in Keys)
            json.WriteString(key, value);
        json.WriteEndObject();
        json.WriteNumber("first_mesh", FirstMesh);
        WritePairs(json, "pieces", Pieces, piece => [piece.Words, piece.Checksum]);
        json.WriteNumber("vectors", Vectors);
        json.WriteNumber("curves", Curves);
        RunStateJson.Write(json, State);
        json.WriteNumber("states", Fields.States);
        json.WriteNumber("levels_at_last_state", Fields.LevelsAtLastState);
        WritePairs(json, "solution", Fields.Solution, entry => [entry.Time, entry.State]);
        WritePairs(json, "levels", Fields.Levels, entry => [entry.Time, entry.State]);
        json.WriteEndObject();
    }

    private static void WritePairs<T>(Utf8JsonWriter json, string name, IReadOnlyList<T> items, Func<T, double[]> pair)
    {
        json.WriteStartArray(name);
        for (int index = 0; index < items.Count; index++)
        {
            json.WriteStartArray();
            Array.ForEach(pair(items[index]), json.WriteNumberValue);
            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}
