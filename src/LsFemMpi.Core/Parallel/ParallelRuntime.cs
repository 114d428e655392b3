using System.Runtime.InteropServices;
using System.Text;
using LsFemMpi.Parallel;
using Petsc.Net;
using PetscLibrary = Petsc.Net.Petsc;

namespace LsFemMpi;

/// <summary>MPI and PETSc, started for this process. Without mpiexec it is the only rank.</summary>
/// <remarks>
/// Disposing it waits for all ranks. So catch an exception that only some ranks may have seen before it leaves the
/// <c>using</c> block, and call <c>World.Abort</c>.
/// </remarks>
public sealed partial class ParallelRuntime : IDisposable
{
    private static ParallelRuntime? running;

    private readonly MPI.Environment? ownedMpi;

    private ParallelRuntime(MPI.Environment? ownedMpi) => this.ownedMpi = ownedMpi;

    /// <summary>All ranks.</summary>
    public MPI.Intracommunicator World { get; } = MPI.Communicator.world;

    /// <summary>The MPI library's name and version.</summary>
    internal static string MpiVersion
    {
        get
        {
            NativeDependency.Mpi.Load();
            Span<byte> text = stackalloc byte[256];
            Communicator.Check(adapter_library_version(text, text.Length));
            return Encoding.UTF8.GetString(text[..text.IndexOfAny("\0\n,"u8)]).Replace('\t', ' ');
        }
    }

    /// <summary>Collective over all ranks. Starts MPI, unless the caller has done so through MPI.NET, and then PETSc.</summary>
    /// <param name="petscOptions">Words as on a PETSc program's command line. PETSC_OPTIONS is read too.</param>
    /// <exception cref="MissingLibraryException">MPI, PETSc or METIS cannot be loaded.</exception>
    /// <exception cref="InputException">PETSc refuses the options. End the process, since other ranks may be waiting.</exception>
    public static ParallelRuntime Start(params string[] petscOptions)
    {
        if (running is not null)
            throw new InvalidOperationException("A ParallelRuntime is running already; share that one.");

        StartupEnvironment.LimitThreads();
        Traffic.StartCounting();
        NativeDependency.Mpi.Load();
        NativeDependency.Petsc.Load();
        NativeDependency.Metis.Load();
        if (MPI.Environment.Finalized)
            throw new InvalidOperationException("MPI cannot start twice in a process; use one ParallelRuntime for all solves.");

        var ownedMpi = MPI.Environment.Initialized ? null : StartupEnvironment.StartMpi();
        try
        {
            PetscLibrary.Initialize(petscOptions);
        }
        catch (PetscException error)
        {
            throw new InputException($"PETSc cannot start: {error.Message}. Check its options, also those in PETSC_OPTIONS.");
        }

        return running = new ParallelRuntime(ownedMpi);
    }

    /// <summary>The PETSc options, such as "-ksp_monitr", that nothing on this rank has asked for so far.</summary>
    public IReadOnlyList<string> UnusedPetscOptions()
    {
        ObjectDisposedException.ThrowIf(running != this, this);
        return Options.Unused();
    }

    /// <summary>Collective over all ranks. Ends PETSc, and MPI if <see cref="Start"/> started it.</summary>
    public void Dispose()
    {
        if (running != this)
            return;
        running = null;
        PetscLibrary.Finish();
        ownedMpi?.Dispose();
    }

    [LibraryImport("libmsmpi.dll.so")]
    private static partial int adapter_library_version(Span<byte> text, int capacity);
}
