using System.Text;
using Microsoft.Win32.SafeHandles;

namespace LsFemMpi.Output;

/// <summary>Keeps other runs out of an output folder, by a lock on an open file, which the kernel frees after a kill.</summary>
/// <remarks>
/// Some file systems have no locks, or only within a node. So the holder also names itself in the file, and counts up in it as
/// a heartbeat. No clocks are compared, since those of two nodes may differ.
/// </remarks>
internal sealed class FolderLock : IDisposable
{
    public const string Name = ".lsfem-lock";

    private const int MostTries = 20, SilentBeats = 15;

    private readonly string folder;
    private readonly string path;
    private readonly TimeSpan beat;
    private readonly Func<SafeFileHandle, bool?> tryLock;
    private readonly string signature = $"{LockHolder.Self} {Guid.NewGuid():N}";
    private readonly List<string> madeFolders = [];
    private readonly ManualResetEventSlim released = new();
    private readonly Thread heart;
    private readonly SafeFileHandle file;

    /// <param name="folder">It is made if it is missing, and then removed at the end if it is empty.</param>
    /// <param name="tryLock">Stands in for <see cref="Libc.TryLock"/>.</param>
    /// <param name="beat">The time between heartbeats, if not a second.</param>
    /// <exception cref="InputException">Another run uses the folder, or it cannot be written.</exception>
    public FolderLock(string folder, Func<SafeFileHandle, bool?>? tryLock = null, TimeSpan? beat = null)
    {
        (this.folder, this.tryLock, this.beat) = (folder, tryLock ?? Libc.TryLock, beat ?? TimeSpan.FromSeconds(1));
        path = Path.Combine(folder, Name);
        var output = new OutputFolder(folder);
        output.RequireName();
        SafeFileHandle? taken = null;
        try
        {
            for (int tries = 0; taken is null; tries++)
                taken = tries < MostTries ? TryTake() : throw new IOException($"'{Name}' in it cannot be made");
        }
        catch (Exception error) when (WriteFailure.CauseOf(error) is { } cause)
        {
            RemoveMadeFolders();

            // The check knows the usual causes better.
            output.Check(withFields: false);
            throw OutputFolder.NotWritten(folder, cause);
        }

        file = taken;
        heart = new Thread(Beat) { IsBackground = true };
        heart.Start();
    }

    public void Dispose()
    {
        if (file.IsClosed)
            return;
        released.Set();
        heart.Join();
        released.Dispose();

        // Deleted while it is locked: whoever has opened it meanwhile then finds that it is no longer the folder's.
        Quietly(() =>
        {
            if (IsOurs())
                File.Delete(path);
        });
        file.Dispose();
        RemoveMadeFolders();
    }

    // What is left behind blocks nobody, and a full disk is reported by the results.
    private static void Quietly(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error) when (WriteFailure.CauseOf(error) is not null)
        {
        }
    }

    // Null if another run removed the file or a folder in the meantime.
    private SafeFileHandle? TryTake()
    {
        MakeFolders();
        SafeFileHandle? made = Libc.Open(path, isNew: true), opened = made ?? Libc.Open(path, isNew: false);
        if (opened is null)
            return null;
        bool isTaken = false;
        try
        {
            bool isLocked = Lock(opened);
            if (made is null && IsHolderAlive(isLocked))
                throw InUse();
            Sign(opened, 0);

            // Of two runs that take over at once without a lock, the later signature stands.
            if (made is null && !isLocked)
                Thread.Sleep(beat);
            isTaken = IsOurs();
            return isTaken ? opened : null;
        }
        catch (Exception error) when (made is not null && error is not InputException)
        {
            File.Delete(path);
            throw;
        }
        finally
        {
            if (!isTaken)
                opened.Dispose();
        }
    }

    // False where there are no locks.
    private bool Lock(SafeFileHandle opened)
    {
        for (int beats = 0; ; beats++)
        {
            bool? isLocked = tryLock(opened);
            if (isLocked is not false)
                return isLocked is true;
            if (beats == SilentBeats / 3 || LockHolder.Parse(Read()) is not { IsOrphan: true })
                throw InUse();
            Thread.Sleep(beat);
        }
    }

    private bool IsHolderAlive(bool isLocked)
    {
        string first = Read();
        if (LockHolder.Parse(first) is { IsOnThisHost: true } holder && (isLocked || holder.IsGone))
            return false;
        for (int beats = 0; beats < SilentBeats && File.Exists(path); beats++)
        {
            Thread.Sleep(beat);
            if (Read() is var now && now != first)
                return now != "";
        }

        return false;
    }

    private void Beat()
    {
        for (long count = 1; !released.Wait(beat); count++)
        {
            Quietly(() =>
            {
                Sign(file, count);
                Libc.RequireWritten(file);
            });
        }
    }

    private void Sign(SafeFileHandle opened, long count) =>
        RandomAccess.Write(opened, Encoding.UTF8.GetBytes($"{signature} {count}".PadRight(160) + "\n"), 0);

    private bool IsOurs() => Read().StartsWith(signature, StringComparison.Ordinal);

    // Opened anew each time, which makes a network file system ask its server.
    private string Read()
    {
        using SafeFileHandle? opened = Libc.Open(path, isNew: false);
        var bytes = new byte[256];
        return opened is null ? "" : Encoding.UTF8.GetString(bytes, 0, RandomAccess.Read(opened, bytes, 0));
    }

    private InputException InUse()
    {
        LockHolder? holder = LockHolder.Parse(Read());
        string who = holder is null ? "" : $", process {holder.Process} on {holder.Host}";
        return new InputException(
            $"{folder}: this folder is in use by another run{who}. "
            + "Wait until it ends, or choose another folder with --output."
            + (holder is { IsOnThisHost: false } ? $" If that host is down, delete {path}." : ""));
    }

    private void MakeFolders()
    {
        string? missing = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        for (; missing is not null && !Path.Exists(missing); missing = Path.GetDirectoryName(missing))
            madeFolders.Add(missing);
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (DirectoryNotFoundException)
        {
            // A run next door has just removed the parent that it had made. The next try makes it again.
        }
    }

    private void RemoveMadeFolders()
    {
        foreach (string made in madeFolders)
        {
            Quietly(() =>
            {
                if (Directory.GetFileSystemEntries(made).Length == 0)
                    Directory.Delete(made);
            });
        }
    }
}
