using LsFemMpi.Parallel;

namespace LsFemMpi;

/// <summary>MPI, started for this process.</summary>
public sealed class ParallelRuntime : IDisposable
{
    private readonly MPI.Environment? ownedMpi;

    private ParallelRuntime(MPI.Environment? ownedMpi)
    {
        this.ownedMpi = ownedMpi;
        World = MPI.Communicator.world;
    }

    /// <summary>All ranks.</summary>
    public MPI.Intracommunicator World { get; }

    /// <summary>Collective.</summary>
    public static ParallelRuntime Start(params string[] petscOptions)
    {
        NativeDependency.Mpi.Load();
        return new ParallelRuntime(MPI.Environment.Initialized ? null : new MPI.Environment(ref petscOptions));
    }

    /// <summary>Collective.</summary>
    public void Dispose() => ownedMpi?.Dispose();
}
