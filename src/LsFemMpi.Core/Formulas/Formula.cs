namespace LsFemMpi.Formulas;

/// <summary>A number, a formula or a list of them, as the user wrote it.</summary>
internal abstract record Formula(Place Place);

internal sealed record NumberFormula(Place Place, double Value) : Formula(Place);

internal sealed record TextFormula(Place Place, string Text) : Formula(Place);

/// <summary>A vector, or a matrix when the items are vectors.</summary>
internal sealed record ListFormula(Place Place, IReadOnlyList<Formula> Items) : Formula(Place);
