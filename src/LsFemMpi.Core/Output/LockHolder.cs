using System.Globalization;

namespace LsFemMpi.Output;

/// <summary>The process that a <see cref="FolderLock"/>'s file names.</summary>
internal sealed record LockHolder(string Host, string Process, string Parent)
{
    public static LockHolder Self
    {
        get
        {
            string process = Environment.ProcessId.ToString(CultureInfo.InvariantCulture);
            return new(Environment.MachineName, process, ParentOf(process) ?? "0");
        }
    }

    public bool IsOnThisHost => Host == Environment.MachineName;

    public bool IsGone => IsOnThisHost && ParentOf(Process) is null;

    /// <summary>Whether it has outlived its launcher, as the ranks of a killed mpiexec do for a moment.</summary>
    public bool IsOrphan => IsOnThisHost && ParentOf(Process) != Parent;

    /// <summary>Null if the text names none, as when the file has only just been made.</summary>
    public static LockHolder? Parse(string text) =>
        text.Split(' ') is [var host, var process, var parent, ..] && uint.TryParse(process, out _)
            ? new(host, process, parent)
            : null;

    public override string ToString() => $"{Host} {Process} {Parent}";

    // The state and the parent follow the program's name, which stands in brackets. Null for a process that has ended.
    private static string? ParentOf(string process)
    {
        try
        {
            string status = File.ReadAllText($"/proc/{process}/stat");
            return status[(status.LastIndexOf(')') + 2)..].Split(' ') is [not "Z", var parent, ..] ? parent : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
