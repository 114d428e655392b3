using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>The equations and data of a problem, as the user wrote them.</summary>
/// <param name="Place">The <c>system</c> key.</param>
/// <param name="System">A built-in system's name, or <c>custom</c>.</param>
/// <param name="Custom">The user's own equations, for <c>custom</c>.</param>
/// <param name="Parameters">The <c>[parameters]</c> table.</param>
/// <param name="Regions">The <c>[regions]</c> table, in the file's order.</param>
/// <param name="Boundaries">The <c>[boundaries]</c> table, in the file's order.</param>
/// <param name="Exact">The <c>[exact]</c> table, when it has a <c>u</c>.</param>
/// <param name="Initial">The first guess, and the state at t = 0.</param>
internal sealed record Physics(
    Place Place,
    string System,
    CustomEquations? Custom,
    IReadOnlyDictionary<string, Formula> Parameters,
    IReadOnlyList<RegionEntry> Regions,
    IReadOnlyList<BoundaryEntry> Boundaries,
    ExactEntry? Exact,
    Formula? Initial);

/// <summary>Equations <c>left = right</c>, with one weight each or none at all.</summary>
internal sealed record CustomEquations(bool IsVector, IReadOnlyList<TextFormula> Equations, IReadOnlyList<Formula>? Weights);

/// <summary>Parameters that differ in the physical group with this name or number.</summary>
internal sealed record RegionEntry(Place Place, string Name, IReadOnlyDictionary<string, Formula> Parameters);

/// <summary>A part of the boundary and its conditions. <c>"exact"</c> and <c>"free"</c> stand in <c>Value</c> as text.</summary>
internal sealed record BoundaryEntry(
    Place Place, string Name, Formula? Value, Formula? Flux, Formula? Pressure, TextFormula? Where);

internal sealed record ExactEntry(Formula U, Formula? Sigma, bool Manufactured);
