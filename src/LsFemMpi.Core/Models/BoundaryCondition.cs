using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>What one entry of <c>[boundaries]</c> asks of one unknown in one material.</summary>
internal sealed class BoundaryCondition
{
    private readonly Symbols symbols;
    private readonly Material[] sides;

    /// <summary>
    /// Collective. Without <paramref name="given"/> it is the boundary that nothing names, which has zero flux.
    /// </summary>
    /// <remarks>The <paramref name="sides"/> are its material, and then those across an inner surface from it.</remarks>
    public BoundaryCondition(Material[] sides, Unknown unknown, FieldCondition? given, int priority, Lazy<FaceShape> shape)
    {
        (this.sides, Material material) = (sides, sides[0]);
        (Material, Unknown, symbols) = (material, unknown, material.Start.Symbols);
        Place = given?.Formulas.FirstOrDefault()?.Place ?? default;
        Node?[] values = given?.Value is { } formula ? Values(formula) : new Node?[unknown.Components];
        Fluxes = FluxesOf(given, values);
        if (given?.Slide is not null && shape.Value.Axis is { } axis)
        {
            values[axis] = symbols.Graph.Zero;
        }
        else if (given?.Slide is not null)
        {
            (Constraints, Springs, HasKinks) = ([], [symbols.Normal], shape.Value.HasKinks);
            Residuals = Sliding(Tensor.Vector(shape.Value.Normal));
            Work = material.Laws.ContainsKey(unknown)
                ? VirtualWork.OfSliding(material, unknown, Tensor.Vector(shape.Value.Normal))
                : null;
            return;
        }

        (List<Constraint> constraints, List<int> robin) = ([], []);
        for (int component = 0; component < unknown.Components; component++)
        {
            if (values[component] is { } value)
                constraints.Add(
                    new(unknown.Value, component, new PointFunction(symbols, value, given!.Value?.Place ?? Place), priority));
            else if (Graph.DependsOn([Fluxes[component]], [.. symbols.Current.All, .. symbols.Previous.All]))
                robin.Add(component);
            else if (unknown.Flux is { } flux)
                constraints.Add(new(flux, component, new PointFunction(symbols, Fluxes[component], Place), priority));
        }

        Constraints = [.. constraints];
        Node[] Spring(Node flux) => [.. symbols.Current[unknown.Value].Values.Select(u => symbols.Derivative([flux], u)[0])];
        Node[] fluxes = [.. robin.Select(row => Fluxes[row])];
        Springs = Array.ConvertAll(fluxes, Spring);
        if (unknown.Components > 1 && Graph.DependsOn(Springs.SelectMany(spring => spring), symbols.Normal))
            fluxes = symbols.Graph.Substitute(fluxes, symbols.Normal.Zip(shape.Value.Normal).ToDictionary());
        Node[] loads = [.. Fluxes.Select((flux, row) =>
            values[row] is not null ? symbols.Graph.Zero : robin.Contains(row) ? fluxes[robin.IndexOf(row)] : flux)];
        if (material.Laws.ContainsKey(unknown) && !Array.TrueForAll(loads, load => load.IsZero))
            Work = VirtualWork.OfFluxes(material, unknown, loads);
        Node[] misfits = [.. robin.Zip(fluxes, (row, flux) => symbols.Trace(unknown.Flux!, row) - flux)];
        Residuals =
        [
            .. PrincipalDirections.Split(misfits, [.. fluxes.Select(Spring).Select(material.Start.At)])
                .Select(part => new Residual(unknown, part.Entries, WeightOfRobin(part.Stiffness)) { Place = Place }),
        ];
    }

    public Material Material { get; }

    public Unknown Unknown { get; }

    public Place Place { get; }

    /// <summary>What is built into the spaces.</summary>
    public Constraint[] Constraints { get; }

    /// <summary>The Robin conditions, which join the functional.</summary>
    public IReadOnlyList<Residual> Residuals { get; }

    /// <summary>What it adds to the unknown's energy, if that is in the functional.</summary>
    public VirtualWork? Work { get; }

    /// <summary>The given normal component of each row of the flux; zero where none is given.</summary>
    public Node[] Fluxes { get; }

    /// <summary>For each component with a Robin condition, the derivatives of its flux by the components of the field.</summary>
    public Node[][] Springs { get; }

    /// <summary>Whether the body slides on curved facets whose surface is not known. See <see cref="FaceShape"/>.</summary>
    public bool HasKinks { get; }

    /// <summary>By how much a traction is missed in the directions in which no stiff spring holds the body; else empty.</summary>
    public Node[] SoftMisfit =>
        Unknown.Components > 1 && Residuals is [_, .., var last] && last.Entries.Length == Unknown.Components
            ? (last.Weight / WeightOfRobin(symbols.Graph.Zero) * Tensor.Vector(last.Entries)).Entries
            : [];

    /// <summary>Whether all its data are constants, which the spaces hold exactly.</summary>
    public bool IsConstant => Residuals.Count == 0 && Array.TrueForAll(Constraints, given => given.Data.Expression.IsConstant);

    /// <summary>The user's formulas behind this condition, to find the one that is not finite.</summary>
    public (Place Place, Node[] Entries)[] Sources =>
    [
        .. Constraints.Select(given => (given.Data.Place, new[] { given.Data.Expression })),
        .. Residuals.Select(residual => (Place, residual.Entries)),
    ];

    public GivenData Data => field ??= GivenData.OnFacets(this);

    private Weighting Weighting => Material.Weightings[Unknown.Index];

    private Vocabulary Vocabulary => Material.Scopes.Vocabulary;

    // The weight of a soft side alone would hide what the misfit does to a stiff one.
    private Node WeightOfRobin(Node stiffness) =>
        sides.Select(side => side.Weightings[Unknown.Index].OfRobin(stiffness)).Aggregate(symbols.Graph.Max);

    // Null for a free component.
    private Node?[] Values(Formula formula)
    {
        Scope scope = Material.Scopes.ForUser(Vocabulary.WithNormal(Vocabulary.Given()));
        Field field = Unknown.Value;
        if (formula.Is("exact"))
            return Material.Exact.AskedBy(formula, field);
        if (formula.Is("free"))
            return new Node?[field.Components];
        if (formula is not ListFormula list || field.Rank == 0)
            return scope.Evaluate(formula, field.Rank).Entries;
        if (list.Items.Count != field.Components)
        {
            throw formula.Place.Error(
                $"the list has {list.Items.Count} entries, but {field.Name} has {field.Components} components. "
                + "Give one for each.");
        }

        return
        [
            .. list.Items.Select((item, component) => item.Is("free") ? null
                : item.Is("exact") ? Material.Exact.AskedBy(item, field)[component] : scope.Evaluate(item, 0)[0]),
        ];
    }

    // u·n = 0, and no traction but along n.
    private Residual[] Sliding(Tensor normal)
    {
        Tensor traction = symbols.Current[Unknown.Flux!].Tensor.Dot(Tensor.Vector(symbols.Normal));
        Node[] friction = (traction - traction.Inner(normal) * normal).Entries;
        return
        [
            new(Unknown, [symbols.Current[Unknown.Value].Tensor.Inner(normal)], Weighting.OfImposedValue) { Place = Place },
            new(Unknown, friction, Weighting.OfRobin(symbols.Graph.Zero)) { Place = Place },
        ];
    }

    private Node[] FluxesOf(FieldCondition? given, Node?[] values)
    {
        Scope InScope() => Material.Scopes.ForUser(Vocabulary.WithNormal(Vocabulary.WithFields()));
        Node[] fluxes = Array.ConvertAll(values, _ => symbols.Graph.Zero);
        if (given?.Flux is { } exact && exact.Is("exact"))
        {
            Material.Exact.AskedBy(exact, Unknown.Value);
            fluxes = [.. values.Select((_, row) => symbols.NormalComponent(Material.Exact[Unknown.Flux!]!, row))];
        }
        else if (given?.Flux is { } flux)
        {
            fluxes = InScope().Evaluate(flux, Unknown.Value.Rank).Entries;
            if (flux is ListFormula && fluxes.Where((value, component) => !value.IsZero && values[component] is not null).Any())
                throw flux.Place.Error(
                    $"a component has both a value and a flux. Make it \"free\" in {Unknown.Name}, or 0 here.");
        }

        if (given?.Pressure is not { } pressure)
            return fluxes;
        Node size = InScope().Evaluate(pressure, 0)[0];
        return [.. fluxes.Zip(symbols.Normal, (traction, normal) => traction - size * normal)];
    }
}
