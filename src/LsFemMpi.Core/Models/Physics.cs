using LsFemMpi.Formulas;
using LsFemMpi.Systems;

namespace LsFemMpi.Models;

/// <summary>The equations and data of a problem, as the user wrote them.</summary>
/// <param name="Place">The <c>system</c> key.</param>
/// <param name="Systems">The names of the systems, built in or <c>custom</c>.</param>
internal sealed record Physics(Place Place, IReadOnlyList<string> Systems)
{
    /// <summary>Whether <c>system</c> is a list.</summary>
    public bool IsList { get; init; }

    /// <summary>What the file declares itself: a custom system, and any system's checks and arrays.</summary>
    public SystemDefinition Own { get; init; } = new() { IsUsers = true };

    /// <summary>Where the user gave each of <see cref="Options"/>.</summary>
    public IReadOnlyDictionary<string, Place> OptionPlaces { get; init; } = new Dictionary<string, Place>();

    /// <summary>See <see cref="SystemContext.Options"/>.</summary>
    public IReadOnlyDictionary<string, string> Options { get; init; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, Formula> Parameters { get; init; } = new Dictionary<string, Formula>();

    public IReadOnlyDictionary<string, Table> Tables { get; init; } = new Dictionary<string, Table>();

    /// <summary>In the file's order.</summary>
    public IReadOnlyList<RegionEntry> Regions { get; init; } = [];

    /// <summary>In the file's order.</summary>
    public IReadOnlyList<BoundaryEntry> Boundaries { get; init; } = [];

    /// <summary>The known solution, by the name of a field or of a flux.</summary>
    public IReadOnlyDictionary<string, Formula> Exact { get; init; } = new Dictionary<string, Formula>();

    /// <summary>Whether each equation gets the source that makes <see cref="Exact"/> solve it.</summary>
    public bool IsManufactured { get; init; }

    /// <summary>The first guess and the state at t = 0, by the name of a field.</summary>
    public IReadOnlyDictionary<string, Formula> Initial { get; init; } = new Dictionary<string, Formula>();

    public IReadOnlyList<QuantityEntry> Quantities { get; init; } = [];

    /// <summary>The systems in words.</summary>
    public string Title => string.Join(" with ", Systems);

    /// <summary>The fields of all systems, whose names and shapes no parameter changes.</summary>
    public FieldDeclaration[] Fields => [.. Define(SystemContext.Plain).SelectMany(system => system.Fields)];

    /// <summary>The field that probes and the keys <c>flux</c> and <c>pressure</c> mean: u, or else the first.</summary>
    public FieldDeclaration Primary => Array.Find(Fields, each => each.Name == "u") ?? Fields[0];

    /// <summary>The built-in systems, and then the file's own.</summary>
    public SystemDefinition[] Define(SystemContext context) =>
    [
        .. Systems.Where(name => name != Custom.Name)
            .Select(name => Catalogue.BuiltIn[name](context with { IsInList = IsList, Options = Options })),
        Own,
    ];
}

/// <summary>Parameters that differ in the physical group with this name or number.</summary>
internal sealed record RegionEntry(Place Place, string Name, IReadOnlyDictionary<string, Formula> Parameters);

/// <summary>A part of the boundary and its conditions.</summary>
/// <param name="Place">Its table.</param>
/// <param name="Name">A group of the mesh, or the user's name for what <paramref name="Where"/> picks.</param>
/// <param name="Conditions">By the name of a field, for those that it gives any.</param>
/// <param name="Where">The condition that its facets meet.</param>
internal sealed record BoundaryEntry(
    Place Place, string Name, IReadOnlyDictionary<string, FieldCondition> Conditions, TextFormula? Where)
{
    /// <summary>Whether it is the last entry, which <c>axisymmetric</c> adds for the <see cref="Axis"/>.</summary>
    public bool IsAxis { get; init; }
}

/// <summary>What a boundary gives one field. <c>"exact"</c> and <c>"free"</c> stand in the formulas as text.</summary>
internal sealed record FieldCondition(Formula? Value, Formula? Flux, Formula? Pressure, Formula? Slide = null)
{
    public IEnumerable<Formula> Formulas => new[] { Flux, Pressure, Value, Slide }.OfType<Formula>();
}

internal enum QuantityKind
{
    At,
    Integral,
    Mean,
    Max,
    Min,
}

/// <summary>A number that the user asks of the solution.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Value">A scalar formula.</param>
/// <param name="Kind">What is taken of it.</param>
/// <param name="Place">The key that says where.</param>
internal sealed record QuantityEntry(string Name, Formula Value, QuantityKind Kind, Place Place)
{
    public const string Everywhere = "everywhere";

    /// <summary>For <see cref="QuantityKind.At"/>.</summary>
    public double[] Point { get; init; } = [];

    /// <summary>The relative error to which the mesh is refined.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Whether its error is estimated.</summary>
    public bool HasBar { get; init; } = true;

    /// <summary>Whether it is taken at one point, which may be that of an extreme.</summary>
    public bool IsPointwise => Kind is not (QuantityKind.Integral or QuantityKind.Mean);

    /// <summary>For the other kinds: a boundary, a region or <see cref="Everywhere"/>.</summary>
    public string Over { get; init; } = Everywhere;
}
