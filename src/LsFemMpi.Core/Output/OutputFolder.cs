using System.Text;
using System.Text.Json;

namespace LsFemMpi.Output;

/// <summary>The folder of a run's results. It knows which files are the program's own, and touches no others.</summary>
internal sealed class OutputFolder(string path)
{
    public const string Result = "result.json";
    public const string Report = "report.html";
    public const string History = "history.csv";
    public const string TimeSeries = "time-series.csv";
    public const string Solution = "solution.pvd";
    public const string Levels = "levels.pvd";

    private const string Fields = "fields";
    private const string Unfinished = ".tmp";
    private const string FieldsPrefix = "solution-";

    private static readonly string[] OwnFiles = [Result, Report, History, TimeSeries, Solution, Levels];

    static OutputFolder() => Libc.SurviveFileSizeLimit();

    /// <summary>The name, within <see cref="Fields"/>, of the file that lists the pieces of a state.</summary>
    public static string StateName(int state) => FormattableString.Invariant($"{FieldsPrefix}{state:D4}.pvtu");

    /// <summary>The name, within <see cref="Fields"/>, of one rank's piece of a state.</summary>
    public static string PieceName(int state, int rank) => FormattableString.Invariant($"{FieldsPrefix}{state:D4}-{rank:D4}.vtu");

    public static string InFields(string name) => $"{Fields}/{name}";

    public static InputException NotWritten(string subject, string cause) => new(
        $"{subject}: the output cannot be written: {cause}. "
        + "Check the permissions, the free space and your limits, or choose another folder with --output.");

    public void RequireName()
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0'))
            throw new InputException("The output folder has no valid name. Give one, as in --output results/first.");
    }

    /// <summary>Whether there is more than the record of a run without a level. What cannot be read counts as more.</summary>
    public bool HasResults()
    {
        string result = Path.Combine(path, Result);
        if (!File.Exists(result))
            return Array.Exists(OwnFiles, name => File.Exists(Path.Combine(path, name)));
        try
        {
            using var json = JsonDocument.Parse(File.ReadAllBytes(result));
            return json.RootElement.GetProperty("levels").GetArrayLength() > 0;
        }
        catch (Exception error) when (ResultReader.IsMalformed(error) || error is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    /// <summary>Makes sure that results can be written, and leaves nothing behind.</summary>
    public void Check(bool withFields)
    {
        RequireName();
        Guard(path, () =>
        {
            if (Array.Find(OwnFiles, name => Directory.Exists(Path.Combine(path, name))) is { } blocked)
                throw new IOException($"'{blocked}' in it is a folder");
            TryOut(Path.GetFullPath(path));
            if (withFields)
                TryOut(Path.GetFullPath(Path.Combine(path, Fields)));
        });
    }

    /// <summary>
    /// Deletes what an earlier run wrote, but for its checkpoint. A resumed run keeps the fields of its first states.
    /// </summary>
    public void Clear(int? statesToKeep) => Guard(path, () =>
    {
        if (!Directory.Exists(path))
            return;
        foreach (string name in OwnFiles)
        {
            // A resumed run is about to replace its result, and a kill before that should still find one.
            if (name != Result || statesToKeep is null)
                File.Delete(Path.Combine(path, name));
            File.Delete(Path.Combine(path, name + Unfinished));
        }

        DeleteWithin(Fields, name => StateOf(name) >= (statesToKeep ?? 0));
    });

    /// <summary>
    /// Deletes the chosen files of a subfolder with their unfinished drafts, and the subfolder if it is then empty.
    /// </summary>
    public void DeleteWithin(string subfolder, Func<string, bool> isChosen) => Guard(path, () =>
    {
        var within = new DirectoryInfo(Path.Combine(path, subfolder));
        if (!within.Exists)
            return;
        foreach (FileInfo file in within.GetFiles())
        {
            if (isChosen(file.Name.EndsWith(Unfinished, StringComparison.Ordinal) ? file.Name[..^Unfinished.Length] : file.Name))
                file.Delete();
        }

        if (within.LinkTarget is null && within.GetFileSystemInfos().Length == 0)
            within.Delete();
    });

    /// <summary>Writes a file whole or not at all, so that a reader or a kill never meets half of one.</summary>
    public void Write(string name, Action<FileStream> write) => Write(name, write, isTrial: false);

    /// <summary>Makes sure that a file, if there is one, could be replaced.</summary>
    public void TryReplacing(string name, Action<FileStream> write)
    {
        if (File.Exists(Path.Combine(path, name)))
            Write(name, write, isTrial: true);
    }

    public void Write(string name, string text) => Write(name, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    // Null for a file that is not one of ours.
    private static int? StateOf(string name)
    {
        string[] parts = name.Split('-', '.');
        return parts.Length > 2 && int.TryParse(parts[1], out int state)
            && (name == StateName(state) || (int.TryParse(parts[2], out int rank) && name == PieceName(state, rank)))
            ? state
            : null;
    }

    // Folders that are still missing are tried out under another name: other jobs may be making the real ones just now.
    private static void TryOut(string folder)
    {
        string existing = Path.TrimEndingDirectorySeparator(folder);
        while (!Path.Exists(existing))
            existing = Path.GetDirectoryName(existing)!;
        if (!Directory.Exists(existing))
            throw new IOException($"'{existing}' is not a folder");
        string trial = Path.Combine(existing, $".lsfem-{Guid.NewGuid():N}");
        try
        {
            DirectoryInfo copy = Directory.CreateDirectory(Path.Combine(trial, Path.GetRelativePath(existing, folder)));
            File.WriteAllBytes(Path.Combine(copy.FullName, Result), [0]);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or FileNotFoundException or DirectoryNotFoundException)
        {
            throw new IOException($"'{existing}' does not let you make files in it");
        }
        finally
        {
            if (Directory.Exists(trial))
                Directory.Delete(trial, recursive: true);
        }
    }

    private static void Guard(string subject, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (WriteFailure.CauseOf(error) is { } cause)
        {
            throw NotWritten(subject, cause);
        }
    }

    private void Write(string name, Action<FileStream> write, bool isTrial)
    {
        string target = Path.Combine(path, name), draft = target + Unfinished;
        Guard(target, () =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            try
            {
                using (var stream = new FileStream(draft, FileMode.Create, FileAccess.Write, FileShare.ReadWrite, 1 << 16))
                {
                    write(stream);
                    stream.Flush();
                    Libc.RequireWritten(stream.SafeFileHandle);
                }

                if (!isTrial)
                    File.Move(draft, target, overwrite: true);
            }
            finally
            {
                if (File.Exists(draft))
                    File.Delete(draft);
            }
        });
    }
}
