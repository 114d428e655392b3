using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace LsFemMpi.Output;

/// <summary>What .NET does not offer of Linux's calls on files.</summary>
internal static partial class Libc
{
    private const int NoSuchFile = 2, TryAgain = 11, AccessDenied = 13, FileExists = 17, StaleHandle = 116;
    private const int ReadAndWrite = 0x2, CreateNew = 0x40 | 0x80, CloseOnExec = 0x80000, ForEveryone = 0b110_110_110;
    private const int SetOpenFileLock = 37, FileSizeSignal = 25;
    private const nint DefaultAction = 0, IgnoreAction = 1;

    /// <summary>Opens a file without the lock that .NET would take. Null if it is missing, or is to be new and is not.</summary>
    public static SafeFileHandle? Open(string path, bool isNew)
    {
        int descriptor = open(path, ReadAndWrite | CloseOnExec | (isNew ? CreateNew : 0), ForEveryone);
        return descriptor >= 0 ? new SafeFileHandle(descriptor, ownsHandle: true)
            : Marshal.GetLastPInvokeError() is NoSuchFile or FileExists or StaleHandle ? null
            : throw LastError();
    }

    /// <summary>Locks a file until it is closed. False if another holds it, and null if its file system has no locks.</summary>
    /// <remarks>Unlike flock's, this lock reaches other nodes on GPFS; unlike a classic one, it holds within a process.</remarks>
    public static bool? TryLock(SafeFileHandle file)
    {
        // A struct flock: F_WRLCK, on the whole file.
        Span<short> request = stackalloc short[16];
        request.Clear();
        request[0] = 1;
        return fcntl((int)file.DangerousGetHandle(), SetOpenFileLock, request) == 0 ? true
            : Marshal.GetLastPInvokeError() is TryAgain or AccessDenied ? false
            : null;
    }

    /// <summary>A network file system may report a failed write only when the file is closed, and .NET drops that.</summary>
    public static void RequireWritten(SafeFileHandle file)
    {
        if (dup((int)file.DangerousGetHandle()) is >= 0 and var copy && close(copy) != 0)
            throw LastError();
    }

    /// <summary>Makes a write beyond the limit on file sizes fail, where SIGXFSZ would kill the process.</summary>
    public static void SurviveFileSizeLimit()
    {
        // A struct sigaction begins with its handler. One that the caller has set stays.
        Span<nint> action = stackalloc nint[32];
        if (sigaction(FileSizeSignal, 0, action) == 0 && action[0] == DefaultAction)
            _ = signal(FileSizeSignal, IgnoreAction);
    }

    private static IOException LastError() => new(Marshal.GetLastPInvokeErrorMessage());

    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags, int mode);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int fcntl(int descriptor, int command, Span<short> request);

    [LibraryImport("libc")]
    private static partial int dup(int descriptor);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int close(int descriptor);

    [LibraryImport("libc")]
    private static partial int sigaction(int number, nint action, Span<nint> former);

    [LibraryImport("libc")]
    private static partial nint signal(int number, nint handler);
}
