using System.Runtime.InteropServices;

namespace LsFemMpi.Parallel;

/// <summary>What one rank has sent: ours, PETSc's and hypre's together.</summary>
/// <param name="Messages">Messages to single other ranks.</param>
/// <param name="Bytes">The bytes in those.</param>
/// <param name="Collectives">Calls of reductions, broadcasts and the like.</param>
internal readonly partial record struct Traffic(long Messages, long Bytes, long Collectives)
{
    private const string Counter = "libmpicounter.so";
    private const int LazyAndGlobal = 0x101;

    private static bool isLoaded;

    /// <summary>Puts the counter between the libraries and MPI. It must be loaded before they are.</summary>
    public static void StartCounting() => isLoaded = dlopen(Path.Combine(AppContext.BaseDirectory, Counter), LazyAndGlobal) != 0;

    /// <summary>The traffic so far, or null if the libraries' calls pass the counter by, as they do under a profiler.</summary>
    public static Traffic? SoFar(Communicator world) => isLoaded && counter_read(out Traffic libraries) != 0
        ? new(
            world.MessagesSent + libraries.Messages, world.BytesSent + libraries.Bytes, world.Collectives + libraries.Collectives)
        : null;

    public Traffic Since(Traffic before) =>
        new(Messages - before.Messages, Bytes - before.Bytes, Collectives - before.Collectives);

    // NativeLibrary.Load cannot make a library's symbols global.
    [LibraryImport("libdl.so.2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint dlopen(string path, int flags);

    [LibraryImport(Counter)]
    private static partial int counter_read(out Traffic counts);
}
