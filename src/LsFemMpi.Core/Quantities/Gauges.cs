using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Quantities;

/// <summary>A point at which the primary field is reported.</summary>
internal sealed record Probe(Place Place, string Name, double[] Point);

/// <summary>A quantity's value, its derivative by each owned dof, and the point at which it is taken, if there is one.</summary>
internal sealed record Reading(double Value, double[] Derivative, double[]? Point);

/// <summary>Reads probes, fluxes and quantities off the solutions on one mesh. All members are collective.</summary>
internal sealed class Gauges(Domain domain, IReadOnlyList<Probe> probes)
{
    private readonly Model model = domain.Model;
    private readonly Dictionary<double[], PointSite> sites = [];
    private readonly Dictionary<int, Part[]> boundaries = [];
    private readonly Dictionary<int, Part[]> outerSides = [];
    private readonly Dictionary<int, Part[]> innerSides = [];
    private readonly Dictionary<string, Part[]> regions = [];

    /// <summary>The primary field at each probe.</summary>
    public Dictionary<string, IReadOnlyList<double>> Probes(State state) => probes.ToDictionary(
        probe => probe.Name,
        IReadOnlyList<double> (probe) =>
            SiteOf(probe.Point).Evaluate(_ => model.Symbols.Current[model.Primary.Value].Values, state));

    /// <summary>The integral of the primary field's flux over each entry of <c>[boundaries]</c>, from both sides.</summary>
    public Dictionary<string, IReadOnlyList<double>> Fluxes(State state)
    {
        if (model.Primary.Flux is not { } flux)
            return [];
        Node[] traces = [.. Enumerable.Range(0, flux.Components).Select(row => model.Symbols.Trace(flux, row))];

        // Radial forces cancel around the axis.
        if (model.Symbols.IsAxisymmetric && flux.Components > 1)
            traces[0] = model.Symbols.Graph.Zero;
        return model.Physics.Boundaries.Index().Where(entry => !entry.Item.IsAxis).ToDictionary(
            entry => entry.Item.Name,
            IReadOnlyList<double> (entry) => domain.Integrate(Boundary(entry.Index), traces.Length, _ => traces, state));
    }

    /// <summary>The integrals that the systems report.</summary>
    public Dictionary<string, double> Integrals(State state) => model.Materials[0].Integrals.Keys.ToDictionary(
        name => name, name => domain.Integrate(domain.Regions, 1, material => [material.Integrals[name]], state, more: 2)[0]);

    /// <summary>The user's quantities.</summary>
    /// <param name="state">The solution.</param>
    /// <param name="hasFluxes">False for an initial state, of which quantities that use a flux are left out.</param>
    /// <exception cref="InputException">A formula is wrong.</exception>
    public Dictionary<string, double> Quantities(State state, bool hasFluxes = true)
    {
        Node[] fluxes = model.Symbols.Current.Of(model.Unknowns.Select(unknown => unknown.Flux).OfType<Field>());
        var values = new Dictionary<string, double>();
        foreach (QuantityEntry quantity in model.Physics.Quantities)
        {
            bool usesFlux = false;
            Node ValueIn(Material material)
            {
                Node value = ValueOf(quantity, material);
                usesFlux |= !hasFluxes && Graph.DependsOn([value], fluxes);
                return value;
            }

            double result = Measure(quantity, ValueIn, state);
            if (hasFluxes || !domain.Space.World.Any(usesFlux))
                values[quantity.Name] = result;
        }

        return values;
    }

    /// <summary>The largest value, where a quantity is taken, of an expression that is derived from its formula.</summary>
    public double Largest(QuantityEntry quantity, Func<Node, Node> derive, State state) => Measure(
        quantity.Kind == QuantityKind.At ? quantity : quantity with { Kind = QuantityKind.Max },
        material => derive(ValueOf(quantity, material)),
        state);

    /// <summary>One quantity.</summary>
    public double Measure(QuantityEntry quantity, State state) =>
        Measure(quantity, material => ValueOf(quantity, material), state);

    /// <summary>How large a quantity could be if its formula kept one sign, and were spread evenly.</summary>
    public double Scale(QuantityEntry quantity, State state) => Measure(
        quantity.IsPointwise ? quantity with { Kind = QuantityKind.Mean } : quantity,
        material => model.Symbols.Graph.Abs(ValueOf(quantity, material)),
        state);

    /// <summary>A quantity with its derivative. That of an extreme is the derivative at its place.</summary>
    public Reading Read(QuantityEntry quantity, State state)
    {
        (Space space, Func<Material, Node> value) = (domain.Space, material => ValueOf(quantity, material));
        if (quantity.Kind == QuantityKind.At)
            return new(Measure(quantity, state), SiteOf(quantity.Point).Differentiate(value, state), quantity.Point);
        if (!quantity.IsPointwise)
        {
            (double integral, double measure) = Integrate(quantity, value, state);
            (double size, var derivative) = (quantity.Kind == QuantityKind.Mean ? measure : 1, new double[space.Size]);
            foreach ((IReadOnlyList<Part> its, bool isInner) in PiecesOf(quantity.Over))
                Vectors.Add(derivative, 1 / size, domain.Differentiate(its, each => Share(value(each), isInner), state));
            return new(integral / size, derivative, null);
        }

        IReadOnlyList<Part> parts = PartsOf(quantity.Over);
        (double height, MeshPoint place, int facet) = Maximum.Find(domain, parts, its => SignOf(quantity) * value(its), state);
        (double[] gradient, double[]? point) = (space.NewVector(), null);
        if (place.Rank == space.World.Rank && place.Cell >= 0)
        {
            Node there = value(model.MaterialOf(space.Mesh.CellLabels[place.Cell]));
            PointSite.AddDerivative(
                domain, new CellSet(space, [place.Cell], facet), Tabulation.At(place.Barycentric), there, state, gradient);
            point = new Patch(space.Mesh, [place.Cell]).Points([place.Barycentric])[..space.Mesh.Dimension];
        }

        space.Exchange.AddToOwners(gradient, 1);
        return new(SignOf(quantity) * height, gradient, space.World.Broadcast(point ?? [], place.Rank));
    }

    /// <summary>Not collective. For an extreme, the largest value on each cell of an expression in its formula.</summary>
    /// <remarks>A minimum's formula is negated.</remarks>
    public double[] ByCell(QuantityEntry quantity, Func<Node, Node> derive, State state) => Maximum.ByCell(
        domain, PartsOf(quantity.Over), material => derive(SignOf(quantity) * ValueOf(quantity, material)), state);

    /// <summary>Whether a quantity has gradients or fluxes, which may be infinite where the energy is not.</summary>
    public bool HasDerivatives(QuantityEntry quantity)
    {
        IEnumerable<Node> values = model.Unknowns.SelectMany(unknown => model.Symbols.Current[unknown.Value].Values);
        IEnumerable<Material> materials = quantity.Kind == QuantityKind.At
            ? SiteOf(quantity.Point).Materials
            : PartsOf(quantity.Over).Select(part => part.Material);
        return domain.Space.World.Any(
            Graph.DependsOn(materials.Select(material => ValueOf(quantity, material)), model.Symbols.Current.All.Except(values)));
    }

    private static double SignOf(QuantityEntry quantity) => quantity.Kind == QuantityKind.Min ? -1 : 1;

    private Node ValueOf(QuantityEntry quantity, Material material) =>
        material.Reporting(withNormal: BoundaryGroup(quantity.Over) >= 0).Evaluate(quantity.Value, 0)[0];

    private double Measure(QuantityEntry quantity, Func<Material, Node> value, State state)
    {
        if (quantity.Kind == QuantityKind.At)
            return SiteOf(quantity.Point).Evaluate(material => [value(material)], state)[0];
        if (!quantity.IsPointwise)
        {
            (double integral, double size) = Integrate(quantity, value, state);
            return quantity.Kind == QuantityKind.Mean ? integral / size : integral;
        }

        IReadOnlyList<Part> parts = PartsOf(quantity.Over);
        Dictionary<Material, Node> values = ValuesOn(parts, value);
        return SignOf(quantity) * Maximum.Of(domain, parts, material => SignOf(quantity) * values[material], state) + 0.0;
    }

    private (double Integral, double Size) Integrate(QuantityEntry quantity, Func<Material, Node> value, State state)
    {
        var sums = new double[2];
        foreach ((IReadOnlyList<Part> parts, bool isInner) in PiecesOf(quantity.Over))
        {
            Dictionary<Material, Node> values = ValuesOn(parts, value);
            Node[] Integrands(Material material) => [Share(values[material], isInner), Share(model.Symbols.Graph.One, isInner)];
            Vectors.Add(sums, 1, domain.Integrate(parts, 2, Integrands, state, more: 2));
        }

        return (sums[0], sums[1]);
    }

    private Dictionary<Material, Node> ValuesOn(IReadOnlyList<Part> parts, Func<Material, Node> value) =>
        domain.Space.World.Together(() => parts.Select(part => part.Material).Distinct().ToDictionary(each => each, value));

    // On an inner surface a formula with n adds up over the two sides, as fluxes do. Any other counts with its mean.
    private Node Share(Node value, bool isInner) =>
        isInner && !Graph.DependsOn([value], model.Symbols.Normal) ? value / 2 : value;

    private int BoundaryGroup(string name) =>
        name == QuantityEntry.Everywhere ? -1 : Array.FindIndex(domain.Space.Mesh.Groups.Boundaries, group => group.Name == name);

    private IReadOnlyList<Part> PartsOf(string name) => [.. PiecesOf(name).SelectMany(piece => piece.Parts)];

    private (IReadOnlyList<Part> Parts, bool IsInner)[] PiecesOf(string name)
    {
        (Mesh mesh, MeshGroups groups) = (domain.Space.Mesh, domain.Space.Mesh.Groups);
        if (name == QuantityEntry.Everywhere)
            return [(domain.Regions, false)];
        if (BoundaryGroup(name) is >= 0 and int group)
        {
            return groups.IsInner(group)
                ?
                [
                    (Kept(outerSides, group, _ => domain.SidesOf(group, mesh.BoundaryFacets())), false),
                    (Kept(innerSides, group, _ => domain.SidesOf(group, mesh.InnerFacets())), true),
                ]
                : [(Boundary(group), false)];
        }

        int[] named = GroupNames.Find(groups.Regions, name);
        return [(Kept(regions, name, _ => domain.CellsWhere(label => groups.CellLabels[label].Intersect(named).Any())), false)];
    }

    private Part[] Boundary(int group) => Kept(boundaries, group, domain.FacetsOf);

    private PointSite SiteOf(double[] point) => Kept(sites, point, _ => new PointSite(domain, point));

    private static TValue Kept<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, Func<TKey, TValue> make)
        where TKey : notnull => known.TryGetValue(key, out TValue? value) ? value : known[key] = make(key);
}
