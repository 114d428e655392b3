using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>The problem on the cells that have one set of parameters, as expressions of <see cref="Symbols"/>.</summary>
internal sealed class Material
{
    private readonly Symbols symbols;
    private readonly Vocabulary vocabulary;
    private readonly Physics physics;
    private readonly DomainScales scales;
    private readonly SystemDefinition system;
    private readonly IReadOnlyDictionary<string, Formula> parameters;

    public Material(
        Symbols symbols,
        Vocabulary vocabulary,
        Physics physics,
        SystemDefinition system,
        IReadOnlyDictionary<string, Formula> parameters,
        DomainScales scales)
    {
        (this.symbols, this.vocabulary, this.physics) = (symbols, vocabulary, physics);
        (this.system, this.parameters) = (system, parameters);
        this.scales = scales;
        Scope given = vocabulary.ForUser(parameters, vocabulary.Given());
        ExactU = physics.Exact is null ? null : given.Evaluate(physics.Exact.U, RankOfU).Entries;
        Formula? initial = physics.Initial is null && vocabulary.HasTime ? physics.Exact?.U : physics.Initial;
        Node[] start = initial is null ? [.. symbols.Current.U.Select(_ => symbols.Graph.Zero)]
            : IsWord(initial, "exact") ? Exact(initial) : given.Evaluate(initial, RankOfU).Entries;
        Initial = Array.ConvertAll(start, entry => new PointFunction(symbols, entry, initial?.Place ?? physics.Place));

        Scope user = vocabulary.ForUser(parameters, vocabulary.Unknowns());
        Scope scope = EquationScope(vocabulary.Unknowns());
        Node[][] entries = Differences(scope);
        if (ExactU is not null)
        {
            Dictionary<string, Tensor> exact = ExactNames(ExactU);
            ExactSigma = (physics.Exact!.Sigma is { } sigma ? given.Evaluate(sigma, RankOfU + 1) : Law(exact)).Entries;
            exact["sigma"] = symbols.ShapedLikeSigma(ExactSigma);
            if (physics.Exact.Manufactured)
                entries = [.. entries.Zip(Differences(EquationScope(exact)), Subtract)];
        }

        Weighting = new Weighting(symbols, start, scales);
        Residuals = Weighting.Apply(
            entries, Weights(scope), index => physics.Custom is null && system.Equations[index].InTheMean);
        Fields = [.. system.Fields.Select(field => (field.Key, scope.Evaluate(Text(field.Value))))];
        Quantities =
            [.. system.Quantities.Select(quantity => (quantity.Key, scope.Evaluate(Text(quantity.Value), 0).Entries[0]))];
        Sources = () =>
        [
            .. user.UsedParameters.Concat(scope.UsedParameters)
                .Concat(system.Parameters.Select(parameter => parameter.Name)).ToArray()
                .Where(parameters.ContainsKey).Select(name => (parameters[name].Place, user.Evaluate(parameters[name]).Entries)),
            .. ExactU is null ? [] : new[] { (physics.Exact!.U.Place, (Node[])[.. ExactU, .. ExactSigma!]) },
            .. Residuals.Select((residual, index) =>
                (physics.Custom?.Equations[index].Place ?? physics.Place, (Node[])[.. residual.Entries, residual.Weight])),
        ];
    }

    public IReadOnlyList<Residual> Residuals { get; }

    public Weighting Weighting { get; }

    /// <summary>The first guess of each component, and the state at t = 0.</summary>
    public PointFunction[] Initial { get; }

    public Node[]? ExactU { get; }

    public Node[]? ExactSigma { get; }

    public IReadOnlyList<(string Name, Tensor Value)> Fields { get; }

    public IReadOnlyList<(string Name, Node Integrand)> Quantities { get; }

    /// <summary>The user's formulas behind the residuals, to find the one that is not finite.</summary>
    public Func<(Place Place, Node[] Entries)[]> Sources { get; }

    /// <summary>The parameters that have a range, with their values.</summary>
    public IEnumerable<(Parameter Parameter, Place Place, Tensor Value)> Bounded => system.Parameters
        .Where(parameter => double.IsFinite(parameter.Above))
        .Select(parameter => (
            parameter,
            parameters[parameter.Name].Place,
            Evaluate(vocabulary.ForUser(parameters, vocabulary.Unknowns()), parameter)));

    /// <summary>The weight of the balance of angular momentum, where the system has one.</summary>
    public double Korn => scales.Korn;

    public int RankOfU => symbols.Components == 1 ? 0 : 1;

    public static bool IsWord(Formula formula, string word) =>
        formula is TextFormula text && text.Text.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>The exact u, which <paramref name="user"/> asks for by the word "exact".</summary>
    public Node[] Exact(Formula user) =>
        ExactU ?? throw user.Place.Error("\"exact\" needs a known solution. Give exact.u, or write the value here.");

    /// <summary>A scope for boundary formulas, with or without the unknowns.</summary>
    public Scope BoundaryScope(bool withUnknowns) =>
        vocabulary.ForUser(parameters, vocabulary.WithNormal(withUnknowns ? vocabulary.Unknowns() : vocabulary.Given()));

    private static Node[] Subtract(Node[] left, Node[] right) => [.. left.Zip(right, (one, other) => one - other)];

    private TextFormula Text(string text) => new(physics.Place, text);

    // A custom system sees the user's parameters; a built-in one sees the values of those that it declares, and its own terms.
    private Scope EquationScope(Dictionary<string, Tensor> names)
    {
        Scope user = vocabulary.ForUser(parameters, names);
        if (physics.Custom is not null)
            return user;
        var inner = new Dictionary<string, Tensor>(names);
        inner["korn"] = Tensor.Scalar(symbols.Graph.Constant(scales.Korn));
        foreach (Parameter parameter in system.Parameters)
            inner[parameter.Name] = Evaluate(user, parameter);
        return vocabulary.ForSystem(system.Terms.ToDictionary(term => term.Key, term => (Formula)Text(term.Value)), inner);
    }

    private Tensor Evaluate(Scope user, Parameter parameter)
    {
        Formula formula = parameters[parameter.Name];
        int rank = parameter.Shape switch
        {
            ParameterShape.LikeU => RankOfU,
            ParameterShape.ScalarOrMatrix when user.Evaluate(formula).Rank == 2 => 2,
            _ => 0,
        };
        Tensor value = user.Evaluate(formula, rank);
        if (rank == 0 && value.Entries[0] is { IsConstant: true, Value: double constant }
            && (constant <= parameter.Above || constant >= parameter.Below))
        {
            throw formula.Place.Error(double.IsFinite(constant)
                ? $"{constant} is out of range. Give a value {parameter.Range}."
                : "the value is not finite. Look for a division by zero.");
        }

        return value;
    }

    private Node[][] Differences(Scope scope) =>
    [
        .. (physics.Custom?.Equations ?? [.. system.Equations.Select(equation => Text(equation.Text))])
            .Select(scope.Equation)
            .Select(sides => Subtract(sides.Left.Entries, sides.Right.Entries)),
    ];

    private Node?[] Weights(Scope scope)
    {
        IEnumerable<Formula?> formulas = physics.Custom is { } custom
            ? custom.Weights ?? [.. custom.Equations.Select(_ => Text("1"))]
            : system.Equations.Select(equation => equation.Weight is null ? null : Text(equation.Weight));
        return [.. formulas.Select(formula => formula is null ? null : Positive(formula))];

        Node Positive(Formula formula) =>
            scope.Evaluate(formula, 0).Entries[0] is var weight && weight.IsConstant && !(weight.Value > 0)
                ? throw formula.Place.Error($"the weight is {weight.Value}. Give a positive one.")
                : weight;
    }

    // With u_old = u - dt u_t a difference quotient is the true derivative, so a manufactured source is the PDE's own.
    private Dictionary<string, Tensor> ExactNames(Node[] u)
    {
        Dictionary<string, Tensor> names = vocabulary.Unknowns();
        names["u"] = symbols.ShapedLikeU(u);
        if (vocabulary.HasTime)
        {
            Node[] rates = symbols.Derivative(u, symbols.Time);
            names["u_old"] = symbols.ShapedLikeU([.. u.Zip(rates, (value, rate) => value - symbols.Step * rate)]);
        }
        return names;
    }

    private Tensor Law(Dictionary<string, Tensor> exact)
    {
        Scope scope = EquationScope(exact);
        Tensor? law = system.Law is not null
            ? scope.Evaluate(Text(system.Law))
            : physics.Custom!.Equations.Select(equation => scope.Definition(equation, "sigma"))
                .FirstOrDefault(sigma => sigma is not null);
        return law is not null && law.Rank == RankOfU + 1 && !Graph.DependsOn(law.Entries, symbols.Current.All)
            ? law
            : throw physics.Exact!.U.Place.Error(
                "no equation gives sigma from u alone, as in \"sigma = ...\". Give exact.sigma too.");
    }
}
