namespace LsFemMpi.Systems;

/// <summary>The sizes of a domain, held as its boundary conditions say, from which weights are chosen.</summary>
/// <param name="Length">The longest side of the box around it.</param>
/// <param name="SquaredReach">
/// A balance law's weight against sigma's. It bounds ‖u‖² / ‖∇u‖², or ‖u‖² / ‖ε(u)‖².
/// </param>
/// <param name="Korn">For a solid, the ‖rotation‖² / ‖strain‖² of its softest mode.</param>
internal sealed record DomainScales(double Length, double SquaredReach, double Korn)
{
    /// <summary>The scales as checkpoints store them.</summary>
    public (string Name, double Value)[] ByName => [("length", Length), ("squared_reach", SquaredReach), ("korn", Korn)];

    public static DomainScales From(Dictionary<string, double> named) =>
        new(named["length"], named["squared_reach"], named["korn"]);
}
