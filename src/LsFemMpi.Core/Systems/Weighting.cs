using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>Gives the residuals of one material their weights, from how strongly they depend on each unknown.</summary>
internal sealed class Weighting
{
    // A weight of div sigma above this times h^2 times that of sigma swallows the latter in double precision.
    private const double DivergenceCap = 1e10;

    private readonly Symbols symbols;
    private readonly Graph graph;
    private readonly DomainScales scales;
    private readonly Dictionary<Node, Node> atStart = [];
    private Node conductivity;

    public Weighting(Symbols symbols, Node[] initial, DomainScales scales)
    {
        (this.symbols, graph, this.scales) = (symbols, symbols.Graph, scales);
        Node[] values = [.. initial, .. symbols.GradientOf(initial)];
        for (int i = 0; i < symbols.Current.All.Length; i++)
            atStart[symbols.Current.All[i]] = atStart[symbols.Previous.All[i]] = i < values.Length ? values[i] : graph.Zero;
        OfFlux = OfGradient = OfDivergence = IdealOfDivergence = conductivity = graph.One;
    }

    /// <summary>What the functional makes of a unit error in sigma.</summary>
    public Node OfFlux { get; private set; }

    /// <summary>What the functional makes of a unit error in the gradient of u, at the iterate.</summary>
    public Node OfGradient { get; private set; }

    /// <summary>What the functional makes of a unit error in div sigma, on large cells.</summary>
    public Node OfDivergence { get; private set; }

    /// <summary>What <see cref="OfDivergence"/> would be with a weight chosen here.</summary>
    public Node IdealOfDivergence { get; private set; }

    /// <summary>Some expressions at the first guess, with sigma zero.</summary>
    public Node[] AtStart(IReadOnlyList<Node> expressions) => graph.Substitute(expressions, atStart);

    /// <summary>Pairs equations with their weights. A null weight is that of a balance law, and is chosen here.</summary>
    public Residual[] Apply(Node[][] equations, Node?[] weights, Func<int, bool> inTheMean)
    {
        FieldSymbols field = symbols.Current;
        Residual[] residuals =
            [.. equations.Select((entries, index) => Fold(new Residual(entries, weights[index] ?? graph.One, inTheMean(index))))];
        Residual[] laws =
            [.. residuals.Where(residual => !residual.InTheMean && !Graph.DependsOn(residual.Entries, field.Divergence))];
        OfFlux = PositiveOr(AtStart([Sensitivity(laws, field.Sigma)])[0], graph.One);
        OfGradient = Sensitivity(laws, field.Gradient);
        conductivity = graph.Sqrt(AtStart([OfGradient])[0] / OfFlux);
        for (int index = 0; index < residuals.Length; index++)
        {
            Residual residual = residuals[index];
            if (!Graph.DependsOn(residual.Entries, field.Divergence))
                continue;
            IdealOfDivergence = OfFlux * SquaredReach(residual.Entries);
            Node weight = weights[index] is null ? IdealOfDivergence : residual.Weight;
            Node sensitivity = Sensitivity([residual with { Weight = graph.One }], field.Divergence);
            Node factor = PositiveOr(AtStart([sensitivity])[0], graph.One);
            OfDivergence = weight * factor;
            Node cap = DivergenceCap * OfFlux / factor * symbols.CellSize * symbols.CellSize;
            residuals[index] = residual with { Weight = graph.Min(weight, cap) };
        }

        return residuals;
    }

    /// <summary>The weight of sigma·n - flux(u): the domain's length, or that over which exchange equals conduction.</summary>
    public Node OfRobin(Node flux)
    {
        Node[] rates = [.. symbols.Current.U.Select(u => symbols.Derivative([flux], u)[0])];
        Node exchange = graph.Sqrt(symbols.SumOfSquares(AtStart(rates)));
        return OfFlux / (scales.Length / scales.SquaredReach + PositiveOr(exchange / conductivity, graph.Zero));
    }

    // A weight that depends on the iterate becomes part of the residual, so that Gauss-Newton sees its derivative.
    private Residual Fold(Residual residual) => Graph.DependsOn([residual.Weight], symbols.Current.All)
        ? new([.. residual.Entries.Select(entry => graph.Sqrt(residual.Weight) * entry)], graph.One, residual.InTheMean)
        : residual;

    // The square of the length over which a source is felt: the domain's, unless a reaction or a time step damps it sooner.
    private Node SquaredReach(Node[] balance)
    {
        Node Rate(Node[] variables) =>
            graph.Sum(variables.Select((u, component) => symbols.Derivative(balance, u)[component % balance.Length]))
            / variables.Length;
        Node reaction = Rate(symbols.Current.U);

        // Only a rate that holds at every state may shorten the reach.
        if (Graph.DependsOn([reaction], symbols.Current.All))
            reaction = -Rate(symbols.Previous.U);
        Node damping = PositiveOr(graph.Abs(AtStart([reaction])[0]) / conductivity, graph.Zero);
        return 1 / (1 / scales.SquaredReach + damping);
    }

    // The mean, over some variables, of the weighted squared derivatives of the residuals.
    private Node Sensitivity(IEnumerable<Residual> residuals, Node[] variables) => graph.Sum(residuals.Select(residual =>
        residual.Weight
        * symbols.SumOfSquares(variables.SelectMany(variable => symbols.Derivative(residual.Entries, variable)))))
        / variables.Length;

    private Node PositiveOr(Node value, Node otherwise) => graph.Select(
        graph.Less(graph.Zero, value),
        graph.Select(graph.Less(value, graph.Constant(double.MaxValue)), value, otherwise),
        otherwise);
}
