using System.Runtime.InteropServices;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>The files of a checkpoint: a piece from each rank, and the manifest whose renaming makes them count.</summary>
internal sealed class CheckpointFiles(string output)
{
    private const string Folder = "checkpoint";
    private const string ManifestName = "checkpoint.json";

    // A span of bytes cannot be as long as an array of words.
    private const int WordsAtOnce = 1 << 24;

    private readonly OutputFolder folder = new(output);

    public string ManifestPath => PathOf(ManifestName);

    /// <summary>Null if there is no checkpoint.</summary>
    /// <remarks>A pipe or a device has length 0, and reading one might never end.</remarks>
    public byte[]? ReadManifest() => File.Exists(ManifestPath)
        ? Reading(ManifestPath, () => LengthOf(ManifestPath) == 0 ? [] : File.ReadAllBytes(ManifestPath))
        : null;

    public void WriteManifest(Manifest manifest) => WriteToDisk(ManifestName, manifest.Write);

    public long[] ReadPiece(Manifest manifest, int rank, Func<long[], bool> isSound)
    {
        (string path, PieceEntry entry) = (PathOf(PieceName(manifest.Generation, rank)), manifest.Pieces[rank]);
        return Reading(path, () =>
        {
            long length = File.Exists(path) ? LengthOf(path) : throw Manifest.Damaged(path, "this file is missing");
            if (length != entry.Words * sizeof(long))
                throw Manifest.Damaged(path, $"this file has {length} bytes, not {entry.Words * sizeof(long)}");
            using FileStream stream = File.OpenRead(path);
            long[] words = GC.AllocateUninitializedArray<long>((int)entry.Words);
            for (long start = 0; start < words.Length; start += WordsAtOnce)
                stream.ReadExactly(BytesFrom(words, (int)start));
            if (Checksum.Of(words) != entry.Checksum)
                throw Manifest.Damaged(path, "this file's checksum is wrong");
            return isSound(words) ? words : throw Manifest.Inconsistent(path);
        });
    }

    public PieceEntry WritePiece(int generation, int rank, long[] words)
    {
        WriteToDisk(PieceName(generation, rank), stream =>
        {
            for (long start = 0; start < words.Length; start += WordsAtOnce)
                stream.Write(BytesFrom(words, (int)start));
        });
        return new PieceEntry(words.Length, Checksum.Of(words));
    }

    /// <summary>Deletes the pieces of all other generations, also those that a kill left half written.</summary>
    public void KeepOnly(int generation) => folder.DeleteWithin(Folder, name =>
        name.Split('-', '.') is [_, var first, var second, _]
        && int.TryParse(first, out int its) && int.TryParse(second, out int rank)
        && name == PieceName(its, rank) && its != generation);

    public void Delete()
    {
        folder.DeleteWithin(Folder, name => name == ManifestName);
        KeepOnly(generation: 0);
    }

    private static string PieceName(int generation, int rank) =>
        FormattableString.Invariant($"piece-{generation:D4}-{rank:D4}.bin");

    private static long LengthOf(string path) =>
        (File.ResolveLinkTarget(path, returnFinalTarget: true) as FileInfo ?? new FileInfo(path)).Length;

    private static Span<byte> BytesFrom(long[] words, int start) =>
        MemoryMarshal.AsBytes(words.AsSpan(start, Math.Min(WordsAtOnce, words.Length - start)));

    private static T Reading<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: the checkpoint cannot be read: {error.Message.TrimEnd('.')}. Check its permissions.");
        }
    }

    private string PathOf(string name) => Path.Combine(output, Folder, name);

    // A network file system may report a full disk only now, and a node that dies takes its cache with it.
    private void WriteToDisk(string name, Action<Stream> write) => folder.Write($"{Folder}/{name}", stream =>
    {
        write(stream);
        stream.Flush(flushToDisk: true);
    });
}
