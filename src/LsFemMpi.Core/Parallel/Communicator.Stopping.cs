namespace LsFemMpi.Parallel;

/// <summary>The ranks have agreed to stop. It is thrown on all of them, at the same place.</summary>
internal sealed class StopException : Exception;

// A request to stop reaches each rank at its own moment, or only one. It rides on the sums that a solve needs anyway.
internal sealed partial class Communicator
{
    /// <summary>This rank's wish to stop.</summary>
    public CancellationToken StopRequest { get; set; }

    /// <summary>Whether any rank wished to stop at the last <see cref="Sum(double)"/>. It is the same on all ranks.</summary>
    public bool IsStopping { get; private set; }

    /// <summary>Collective. Also brings <see cref="IsStopping"/> up to date.</summary>
    public double Sum(double value)
    {
        Span<double> sums = [value, StopRequest.IsCancellationRequested ? 1 : 0];
        Sum(sums);
        IsStopping = sums[1] > 0;
        return sums[0];
    }

    /// <summary>Collective.</summary>
    /// <exception cref="StopException">Some rank wishes to stop.</exception>
    public void StopIfAsked()
    {
        Sum(0.0);
        ThrowIfStopping();
    }

    /// <summary>Collective, though it sends nothing.</summary>
    /// <exception cref="StopException"><see cref="IsStopping"/> is true.</exception>
    public void ThrowIfStopping()
    {
        if (IsStopping)
            throw new StopException();
    }
}
