using LsFemMpi.Adaptivity;
using LsFemMpi.Parallel;

namespace LsFemMpi;

/// <summary>The outcome of a run. It holds the last mesh and its solution until every rank disposes it.</summary>
public sealed class Solution : IDisposable
{
    private readonly Communicator communicator;
    private StudyRun? run;
    private bool isDisposed;

    internal Solution(RunResult result, StudyRun? run, Communicator communicator)
    {
        Result = result;
        this.run = run;
        this.communicator = communicator;
    }

    /// <summary>The figures of the run. They stay valid after disposal.</summary>
    public RunResult Result { get; }

    /// <summary>Collective. The components of u at a point, which all ranks give alike, on the last good level.</summary>
    /// <exception cref="InputException">The point is not in the mesh.</exception>
    /// <exception cref="InvalidOperationException">The run ended before its first level.</exception>
    public double[] Evaluate(params double[] point)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        return (run?.Last ?? throw new InvalidOperationException($"No level was solved. {Result.Message}")).Evaluate(point);
    }

    /// <summary>Collective. Frees the mesh, the solution and their communicator.</summary>
    public void Dispose()
    {
        run?.Dispose();
        (run, isDisposed) = (null, true);
        communicator.Dispose();
    }
}
