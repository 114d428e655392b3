namespace LsFemMpi;

/// <summary>A solve that did not reach its answer. It is thrown on every rank.</summary>
internal sealed class SolverException(string message) : Exception(message)
{
    /// <summary>Whether the cause is a stiffness that is not positive.</summary>
    public bool IsIndefinite { get; init; }

    /// <summary>What to do, where the usual advice does not fit.</summary>
    public string? Remedy { get; init; }
}
