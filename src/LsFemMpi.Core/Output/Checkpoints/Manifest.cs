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
            return root.GetProperty("checksum").GetUInt32() == Checksum.Of(JsonMarshal.GetRawUtf8Value(content))
                ? ReadContent(content, format)
                : throw Damaged(path, "its checksum is wrong");
        }
        catch (Exception error) when (ResultReader.IsMalformed(error))
        {
            throw Damaged(path, "it is cut short, or not what LsFemMpi wrote");
        }
    }

    public static InputException Damaged(string path, string cause) =>
        new($"{path}: the checkpoint is damaged: {cause}. Restore it from a copy, or start again with --fresh.");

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
