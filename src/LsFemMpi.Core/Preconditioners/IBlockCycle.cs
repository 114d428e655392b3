namespace LsFemMpi.Preconditioners;

/// <summary>An approximate inverse of one block of the operator, on the unknowns that this rank owns.</summary>
internal interface IBlockCycle : IDisposable
{
    double[] Input { get; }

    /// <summary>It may be the same array as the input.</summary>
    double[] Output { get; }

    /// <summary>Collective. Approximately solves for <see cref="Input"/>, into <see cref="Output"/>.</summary>
    void Apply();
}
