namespace LsFemMpi.Systems;

/// <summary>The sizes of a domain from which weights are chosen.</summary>
/// <param name="Length">The longest side of the box around it.</param>
internal sealed record DomainScales(double Length)
{
    /// <summary>The names by which a built-in system's formulas know them.</summary>
    public (string Name, double Value)[] ByName => [("length", Length)];
}
