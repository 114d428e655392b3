using System.Runtime.InteropServices;

namespace LsFemMpi.Parallel;

/// <summary>A system library, and the small library of ours beside the assemblies through which it is reached.</summary>
internal sealed record NativeDependency(string Name, string File, string Packages)
{
    // The runtime finds this file for MPI.NET's "msmpi.dll" by itself, so a caller can start MPI before any of our code runs.
    public static NativeDependency Mpi { get; } = new("MPI", "libmsmpi.dll.so", "libopenmpi-dev openmpi-bin");

    public static NativeDependency Petsc { get; } = new("PETSc", "libpetscnet.so", "libpetsc-real-dev");

    public static NativeDependency Metis { get; } = new("METIS", "libmetisnet.so", "libmetis-dev");

    public static NativeDependency Functions { get; } = new("The C library", "liblsfemfunctions.so", "libc6-dev");

    /// <summary>Loads both now, so that a missing one is explained here and does not surprise the first call.</summary>
    public nint Load()
    {
        string path = Path.Combine(AppContext.BaseDirectory, File);
        try
        {
            return NativeLibrary.Load(path);
        }
        catch (DllNotFoundException cause)
        {
            // The runtime's message ends with the loader's, which names the file that is missing.
            string reason = cause.Message.TrimEnd().Split('\n')[^1];
            throw new MissingLibraryException(
                $"{Name} cannot be loaded: {reason}. Install it (Debian: apt install {Packages}) or load its module, " +
                "then build with 'cmake -B build && cmake --build build'.",
                cause);
        }
    }
}
