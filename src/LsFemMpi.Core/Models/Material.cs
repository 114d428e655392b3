using LsFemMpi.Formulas;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Models;

/// <summary>The problem on the cells that have one set of parameters, as expressions of <see cref="Symbols"/>.</summary>
internal sealed class Material
{
    private readonly Symbols symbols;
    private readonly Physics physics;
    private readonly Scope[] inSystems;
    private Scope[]? onBoundary;

    /// <exception cref="InputException">A formula, a name or a shape is wrong.</exception>
    public Material(Physics physics, MaterialScopes scopes, IReadOnlyList<DomainScales> scales)
    {
        (this.physics, Scopes, symbols) = (physics, scopes, scopes.Vocabulary.Symbols);
        IReadOnlyList<Unknown> unknowns = scopes.Vocabulary.Unknowns;
        inSystems = scopes.ForSystems(scopes.Vocabulary.WithFields());
        Node[][][] differences = Differences(inSystems);
        Exact = new ExactSolution(scopes, physics.Exact);
        Initial = [.. unknowns.Select(InitialOf)];
        Start = new StartState(symbols, unknowns.ToDictionary(
            unknown => unknown.Value, unknown => Array.ConvertAll(Initial[unknown.Index], entry => entry.Expression)));

        Laws = unknowns.Where(unknown => scales[unknown.Index].UsesEnergy)
            .ToDictionary(unknown => unknown, unknown => Evaluate(unknown, unknown.Declaration.Law!).Entries);

        WeightedEquation[] equations = [.. Equations(differences)];
        Weightings =
        [
            .. unknowns.Select(unknown => new Weighting(
                Start, unknown, scales[unknown.Index], Array.FindAll(equations, each => each.Residual.Unknown == unknown))),
        ];
        Residuals =
        [
            .. Weightings.SelectMany(weighting => weighting.Residuals)
                .Select(residual => residual with { Damping = Concentration.Damping(residual, Weightings, scopes.Vocabulary) }),
            .. Exchange.Residuals(Start, Weightings),
        ];
        Work = [.. Laws.Keys.SelectMany(unknown => VirtualWork.InCells(this, unknown))];
        Arrays = [.. InSystems((system, scope) => system.Arrays.Select(array => (array.Key, scope.Evaluate(array.Value))))];
        Checks = [.. InSystems((system, scope) => system.Checks.Select(check => (scope.Condition(check.Holds), check.Warning)))];
        Integrals = InSystems((system, scope) => system.Integrals.Select(each => (each.Key, scope.Evaluate(each.Value, 0)[0])))
            .ToDictionary();
    }

    public MaterialScopes Scopes { get; }

    public IReadOnlyList<Residual> Residuals { get; }

    /// <summary>The flux as its law gives it, for the unknowns whose energy is in the functional.</summary>
    public IReadOnlyDictionary<Unknown, Node[]> Laws { get; }

    public IReadOnlyList<VirtualWork> Work { get; }

    /// <summary>One for each unknown.</summary>
    public Weighting[] Weightings { get; }

    /// <summary>For each unknown and component: the first guess, and the state at t = 0.</summary>
    public PointFunction[][] Initial { get; }

    public StartState Start { get; }

    public GivenData Data => field ??= GivenData.InCells(this);

    public GivenData InitialData => field ??= GivenData.AtStart(this);

    public ExactSolution Exact { get; }

    public IReadOnlyList<(string Name, Tensor Value)> Arrays { get; }

    public IReadOnlyList<(Node Holds, string Warning)> Checks { get; }

    /// <summary>The integrands of <see cref="SystemDefinition.Integrals"/>.</summary>
    public IReadOnlyDictionary<string, Node> Integrals { get; }

    /// <summary>The parameters that have a range, with their values.</summary>
    public IEnumerable<(Parameter Parameter, Place Place, Tensor Value)> Bounded => Declared
        .Where(parameter => double.IsFinite(parameter.Above))
        .Select(parameter => (parameter, Scopes.Parameters[parameter.Name].Place, Scopes.Evaluate(inSystems[^1], parameter)));

    private IEnumerable<Parameter> Declared => Scopes.Systems.SelectMany(system => system.Parameters);

    /// <summary>The scope of a quantity: the fields, the parameters and the terms that the systems offer.</summary>
    public Scope Reporting(bool withNormal) => withNormal
        ? (onBoundary ??= Scopes.ForSystems(Scopes.Vocabulary.WithNormal(Scopes.Vocabulary.WithFields())))[^1]
        : inSystems[^1];

    /// <summary>A formula in the terms of the system that declares an unknown.</summary>
    public Tensor Evaluate(Unknown unknown, Formula formula) => Scopes.Systems.Zip(inSystems)
        .First(pair => pair.First.Fields.Any(field => field.Name == unknown.Name)).Second.Evaluate(formula);

    /// <summary>The user's formulas behind the residuals, to find the one that is not finite.</summary>
    public (Place Place, Node[] Entries)[] Sources()
    {
        Scope user = inSystems[^1];
        (Place, Node[]) Source(string name) => (Scopes.Parameters[name].Place, user.Evaluate(Scopes.Parameters[name]).Entries);
        (Place, Node[])[] declared = [.. Declared.Select(parameter => Source(parameter.Name))];
        return
        [
            .. user.UsedParameters.ToArray().Select(Source),
            .. declared,
            .. Scopes.Vocabulary.Unknowns.Where(unknown => Exact[unknown.Value] is not null).Select(unknown =>
                (physics.Exact[unknown.Name].Place, unknown.Fields.SelectMany(field => Exact[field]!).ToArray())),
            .. Residuals.Select(residual => (residual.Place, (Node[])[.. residual.Entries, residual.Weight])),
        ];
    }

    private static Node[] Subtract(Node[] left, Node[] right) => [.. left.Zip(right, (one, other) => one - other)];

    private static Node Positive(Scope scope, Formula formula) =>
        scope.Evaluate(formula, 0)[0] is var weight && weight.IsConstant && !(weight.Value > 0)
            ? throw formula.Place.Error($"the weight is {weight.Value}. Give a positive one.")
            : weight;

    private IEnumerable<T> InSystems<T>(Func<SystemDefinition, Scope, IEnumerable<T>> evaluate) =>
        Scopes.Systems.Zip(inSystems, evaluate).SelectMany(items => items);

    // By system, equation and entry.
    private Node[][][] Differences(Scope[] scopes) =>
    [
        .. Scopes.Systems.Zip(scopes, (system, scope) => system.Equations.Select(equation => scope.Equation(equation.Text))
            .Select(sides => Subtract(sides.Left.Entries, sides.Right.Entries)).ToArray()),
    ];

    private IEnumerable<WeightedEquation> Equations(Node[][][] differences)
    {
        Node[][][]? sources = physics.IsManufactured ? Differences(Scopes.ForSystems(Exact.Names)) : null;
        foreach ((int at, SystemDefinition system) in Scopes.Systems.Index().Where(each => each.Item.Fields.Count > 0))
        {
            Place PlaceOf(Equation equation) => system.IsUsers ? equation.Text.Place : physics.Place;
            Unknown[] own =
                [.. Scopes.Vocabulary.Unknowns.Where(unknown => system.Fields.Any(each => each.Name == unknown.Name))];
            Node[][] pointwise = [.. differences[at].Select((entries, i) => system.Equations[i].InTheMean ? [] : entries)];
            Unknown[] owners = own.Length == 1 && !system.IsUsers
                ? [.. system.Equations.Select(_ => own[0])]
                : EquationMatching.Owners(symbols, own, pointwise, PlaceOf(system.Equations[0]));
            foreach ((int index, Equation equation) in system.Equations.Index())
            {
                Node[] entries = sources is null ? differences[at][index] : Subtract(differences[at][index], sources[at][index]);
                Unknown owner = equation.InTheMean
                    ? Array.Find(own, unknown => Graph.DependsOn(entries, symbols.Current[unknown.Fields[^1]].All)) ?? own[0]
                    : owners[index];
                Node weight = equation.Weight is { } formula ? Positive(inSystems[at], formula) : symbols.Graph.One;
                var residual = new Residual(owner, entries, weight) { InTheMean = equation.InTheMean, Place = PlaceOf(equation) };
                yield return new WeightedEquation(residual, IsGiven: equation.Weight is not null);
            }
        }
    }

    private PointFunction[] InitialOf(Unknown unknown)
    {
        Formula? formula = physics.Initial.GetValueOrDefault(unknown.Name)
            ?? (Scopes.Vocabulary.HasTime ? physics.Exact.GetValueOrDefault(unknown.Name) : null);
        Node[] entries = formula is null ? [.. Enumerable.Repeat(symbols.Graph.Zero, unknown.Components)]
            : formula.Is("exact") ? Exact.AskedBy(formula, unknown.Value)
            : Scopes.ForUser(Scopes.Vocabulary.Given()).Evaluate(formula, unknown.Value.Rank).Entries;
        return Array.ConvertAll(entries, entry => new PointFunction(symbols, entry, formula?.Place ?? physics.Place));
    }
}
