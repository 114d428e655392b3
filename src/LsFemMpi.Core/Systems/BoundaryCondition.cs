using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>What one entry of <c>[boundaries]</c> asks of one material.</summary>
internal sealed class BoundaryCondition
{
    /// <summary>A null entry stands for the boundary that nothing names, which has zero flux.</summary>
    public BoundaryCondition(Symbols symbols, Material material, BoundaryEntry? entry, int priority)
    {
        Place = entry?.Flux?.Place ?? entry?.Pressure?.Place ?? entry?.Place ?? default;
        Node?[] values = entry?.Value is null ? new Node?[symbols.Components] : Values(symbols, material, entry.Value);
        Node[] fluxes = Fluxes(symbols, material, entry, values);
        var robin = new List<Residual>();
        Constraints = new Constraint[symbols.Components];
        for (int component = 0; component < symbols.Components; component++)
        {
            Node flux = fluxes[component];
            if (values[component] is { } value)
            {
                Constraints[component] = new Constraint(new PointFunction(symbols, value, entry!.Value!.Place), null, priority);
            }
            else if (Graph.DependsOn([flux], [.. symbols.Current.All, .. symbols.Previous.All]))
            {
                Constraints[component] = new Constraint(null, null, priority);
                Node misfit = symbols.NormalComponent(symbols.Current.Sigma, component) - flux;
                robin.Add(new Residual([misfit], material.Weighting.OfRobin(flux)));
            }
            else
            {
                Constraints[component] = new Constraint(null, new PointFunction(symbols, flux, Place), priority);
            }
        }

        (Material, Residuals) = (material, robin);
        IsConstant = Array.TrueForAll(
            Constraints, constraint => (constraint.Value ?? constraint.Flux) is { Expression.IsConstant: true });
    }

    public Material Material { get; }

    /// <summary>Whether all its data are constants, which the spaces hold exactly.</summary>
    public bool IsConstant { get; }

    public Place Place { get; }

    /// <summary>What is built into the spaces, for each component.</summary>
    public Constraint[] Constraints { get; }

    /// <summary>The user's formulas behind this condition, to find the one that is not finite.</summary>
    public (Place Place, Node[] Entries)[] Sources =>
    [
        .. Constraints.Select(constraint => constraint.Value ?? constraint.Flux).OfType<PointFunction>()
            .Select(given => (given.Place, new[] { given.Expression })),
        .. Residuals.Select(residual => (Place, residual.Entries)),
    ];

    /// <summary>The Robin conditions, which join the functional.</summary>
    public IReadOnlyList<Residual> Residuals { get; }

    // Null for a free component.
    private static Node?[] Values(Symbols symbols, Material material, Formula formula)
    {
        Scope scope = material.BoundaryScope(withUnknowns: false);
        if (Material.IsWord(formula, "exact"))
            return material.Exact(formula);
        if (Material.IsWord(formula, "free"))
            return new Node?[symbols.Components];
        if (formula is not ListFormula list || material.RankOfU == 0)
            return scope.Evaluate(formula, material.RankOfU).Entries;
        if (list.Items.Count != symbols.Components)
            throw formula.Place.Error(
                $"the list has {list.Items.Count} entries, but u has {symbols.Components} components. Give one for each.");
        return
        [
            .. list.Items.Select((item, component) => Material.IsWord(item, "free") ? null
                : Material.IsWord(item, "exact") ? material.Exact(item)[component] : scope.Evaluate(item, 0).Entries[0]),
        ];
    }

    private static Node[] Fluxes(Symbols symbols, Material material, BoundaryEntry? entry, Node?[] values)
    {
        Scope scope = material.BoundaryScope(withUnknowns: true);
        Node[] fluxes = Array.ConvertAll(values, _ => symbols.Graph.Zero);
        if (entry?.Flux is { } exact && Material.IsWord(exact, "exact"))
        {
            fluxes = [.. material.Exact(exact).Select((_, row) => symbols.NormalComponent(material.ExactSigma!, row))];
        }
        else if (entry?.Flux is { } flux)
        {
            fluxes = scope.Evaluate(flux, material.RankOfU).Entries;
            if (flux is ListFormula && fluxes.Where((value, component) => !value.IsZero && values[component] is not null).Any())
                throw flux.Place.Error("a component has both a value and a flux. Make it \"free\" in u, or 0 here.");
        }

        if (entry?.Pressure is { } pressure)
        {
            if (material.RankOfU == 0)
                throw pressure.Place.Error("a pressure acts on a vector u. Use flux for this system.");
            Node size = scope.Evaluate(pressure, 0).Entries[0];
            fluxes = [.. fluxes.Zip(symbols.Normal, (traction, normal) => traction - size * normal)];
        }

        if ((entry?.Flux ?? entry?.Pressure) is { } load && Array.TrueForAll(values, value => value is not null))
            throw load.Place.Error("u is given on this boundary too, so this would have no effect. Give one of them.");
        return fluxes;
    }
}
