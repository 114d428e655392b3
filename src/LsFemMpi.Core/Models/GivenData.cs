using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>The functions of position and time in the equations of a material or a boundary, or in an initial state.</summary>
internal sealed class GivenData
{
    private readonly Lazy<Misfit[]> misfits;
    private readonly Func<(Place Place, Node[] Entries)[]> sources;

    /// <param name="symbols">The variables.</param>
    /// <param name="expressions">What the data are part of.</param>
    /// <param name="misfits">Gives the residuals that feel them.</param>
    /// <param name="sources">Gives the user's formulas.</param>
    public GivenData(Symbols symbols, Node[] expressions, Func<Misfit[]> misfits, Func<(Place, Node[])[]> sources)
    {
        (Symbols, this.misfits, this.sources) = (symbols, new(misfits), sources);
        Inputs = [.. symbols.Position, .. symbols.Normal, symbols.Time, symbols.Step];
        (HashSet<Node> given, HashSet<Node> varying, HashSet<Node> whole) = ([.. Inputs], [.. symbols.Position], []);
        foreach (Node node in Graph.Reachable(expressions))
        {
            if (!node.IsVariable && Array.TrueForAll(node.Operands, given.Contains))
                given.Add(node);
            if (!given.Contains(node))
                whole.UnionWith(Array.FindAll(node.Operands, varying.Contains));
            else if (Array.Exists(node.Operands, varying.Contains))
                varying.Add(node);
        }

        whole.UnionWith(Array.FindAll(expressions, varying.Contains));
        Node[] features = Feature.In(whole, varying.Contains);
        Node[] functions = features.Length == 0 ? [] : WithoutBackground(whole, features);
        Tape = new Tape(functions, Inputs, features.SelectMany(Feature.ArgumentsOf));
        Features = Array.ConvertAll(features, node =>
            new Feature(node, Tape.SlotOf(node), Tape.SlotOf(Feature.ArgumentsOf(node)[0]), Tape.SlotOf(node.Operands[^1])));
        Functions = Array.ConvertAll(functions, Tape.SlotOf);
        IsSteady = !Graph.DependsOn(functions, [symbols.Time, symbols.Step]);
    }

    public Symbols Symbols { get; }

    /// <summary>Whether it is the state at t = 0, which the equations see only through its interpolant.</summary>
    public bool IsInitial { get; init; }

    /// <summary>Whether the <see cref="Functions"/> are the same at all times.</summary>
    public bool IsSteady { get; }

    /// <summary>Those of the tape: position, normal, time and step.</summary>
    public Node[] Inputs { get; }

    /// <summary>Where there are none, nothing can be narrow.</summary>
    public Feature[] Features { get; }

    /// <summary>The slots of the largest parts that are free of the fields, less the terms that have no feature.</summary>
    public int[] Functions { get; }

    /// <summary>Computes those, and leads with what the features read.</summary>
    public Tape Tape { get; }

    public Misfit[] Misfits => misfits.Value;

    /// <summary>For each feature, the innermost of the user's formulas that has it.</summary>
    public Place[] Places
    {
        get
        {
            if (field is not null)
                return field;
            (Place Place, Node[] Entries)[] all = sources();
            Node[][] parts = Array.ConvertAll(all, source => Graph.Reachable(source.Entries));
            int[] inwardFirst = [.. Enumerable.Range(0, all.Length).OrderBy(index => parts[index].Length)];
            return field = Array.ConvertAll(Features, feature =>
                all[inwardFirst.FirstOrDefault(index => parts[index].Contains(feature.Node), all.Length - 1)].Place);
        }
    }

    /// <summary>All of a model that have features, in the same order on all ranks.</summary>
    public static GivenData[] Of(Model model, State state) =>
    [
        .. model.Materials.Select(material => material.Data)
            .Concat(model.Materials.Where(_ => state.Previous is not null && state.Time.Time == state.Time.Step)
                .Select(material => material.InitialData))
            .Concat(model.Conditions.Where(condition => !condition.IsConstant).Select(condition => condition.Data))
            .Where(data => data.Features.Length > 0),
    ];

    public static GivenData InCells(Material material) => new(
        material.Start.Symbols,
        [.. Pointwise(material).SelectMany(residual => residual.Entries)],
        () => [.. Pointwise(material).Select(residual => Misfit.Of(material, residual))],
        material.Sources);

    public static GivenData OnFacets(BoundaryCondition condition) => new(
        condition.Material.Start.Symbols,
        [.. condition.Constraints.Select(given => given.Data.Expression), .. condition.Residuals.SelectMany(its => its.Entries)],
        () =>
        [
            .. condition.Constraints.Select(given => Misfit.Of(condition, given)),
            .. condition.Residuals.Select(residual => Misfit.Of(condition.Material, residual)),
        ],
        () => condition.Sources);

    /// <summary>Its misfits are what the residuals gain where the formulas take the place of their interpolants.</summary>
    public static GivenData AtStart(Material material)
    {
        (Symbols symbols, PointFunction[] functions) = (material.Start.Symbols, [.. material.Initial.SelectMany(its => its)]);
        Node[] initial = symbols.Graph.Substitute(
            Array.ConvertAll(functions, function => function.Expression),
            new Dictionary<Node, Node> { [symbols.Time] = symbols.Graph.Zero });
        Misfit Gain(Residual residual)
        {
            IEnumerable<Node> before = material.Scopes.Vocabulary.Unknowns.SelectMany(its => symbols.Previous[its.Value].Values);
            Node[] exact = symbols.Graph.Substitute(residual.Entries, before.Zip(initial).ToDictionary());
            return Misfit.Of(material, residual) with { Entries = [.. exact.Zip(residual.Entries, (one, other) => one - other)] };
        }

        return new GivenData(
            symbols,
            initial,
            () => [.. Pointwise(material).Select(Gain)],
            () => [.. functions.Zip(initial, (function, entry) => (function.Place, new[] { entry }))])
        {
            IsInitial = true,
        };
    }

    private static Node[] WithoutBackground(HashSet<Node> functions, Node[] features)
    {
        HashSet<Node> featured = [.. features];
        foreach (Node node in Graph.Reachable(functions))
        {
            if (featured.Overlaps(node.Operands))
                featured.Add(node);
        }

        Node Stripped(Node node)
        {
            while (node.Factored.Core is { Operation: Operation.Add } sum
                && Array.FindAll(sum.Operands, featured.Contains) is [var only])
                node = only;
            return node;
        }

        return [.. functions.Where(featured.Contains).Select(Stripped).Distinct()];
    }

    private static IEnumerable<Residual> Pointwise(Material material) =>
        material.Residuals.Where(residual => !residual.InTheMean && !residual.IsImplied);
}
