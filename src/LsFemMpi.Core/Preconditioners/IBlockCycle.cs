namespace LsFemMpi.Preconditioners;

/// <summary>An approximate inverse of one block of the operator, on the unknowns that this rank owns.</summary>
internal interface IBlockCycle : IDisposable
{
    double[] Input { get; }

    double[] Output { get; }

    /// <summary>Collective. Approximately solves for <see cref="Input"/>, into <see cref="Output"/>.</summary>
    void Apply();
}
