using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>The kernels for some residuals that share their points, or for a virtual work, compiled when needed.</summary>
/// <remarks>
/// Linearising stores at each point whatever the Jacobian needs of the iterate and the position. The operator then runs
/// from those numbers, so its zero and constant blocks cost no memory.
/// </remarks>
internal sealed class ResidualForm
{
    // Loading a stored number costs about as much as this many operations.
    private const int CostOfStoring = 6;

    private readonly Pullback pullback;
    private readonly Symbols symbols;
    private readonly Graph graph;
    private readonly IReadOnlyList<Residual> residuals;

    // The variables of the fields that are solved for, in the iterate and in the step.
    private readonly Node[] current;
    private readonly Node[] step;
    private readonly Node[] entries;
    private readonly Node[] weights;
    private readonly Residual[] owners;

    // The virtual work and its symmetric derivative along the step, as factors of all variables of a test function.
    private readonly Node[] work;
    private readonly Node[] stiffness;
    private Jacobian? jacobian;
    private CellKernel? linearization;
    private CellKernel? partLoad;
    private CellKernel? action;
    private CellKernel? remainder;
    private CellKernel? linearizedDensity;
    private CellKernel? adjoint;
    private CellKernel? tested;

    public ResidualForm(
        Pullback pullback, IReadOnlyList<Residual> residuals, IReadOnlyList<Field> fields, VirtualWork? virtualWork = null)
    {
        owners = [.. residuals.SelectMany(each => each.Entries.Select(_ => each))];
        (this.pullback, symbols, graph, this.residuals) = (pullback, pullback.Symbols, pullback.Symbols.Graph, residuals);
        (current, step) = (symbols.Current.Of(fields), symbols.Other.Of(fields));
        entries = [.. residuals.SelectMany(residual => residual.Damped)];
        weights = [.. residuals.SelectMany(each => each.Entries.Select(_ => each.TotalWeight(symbols) * symbols.Measure))];

        Work = virtualWork;
        work = ForAllFields([.. current.Select((_, index) => (Work?.Factors[index] ?? graph.Zero) * symbols.Measure)]);
        stiffness = graph.Tangent(work, current.Zip(step).ToDictionary());
        if (Work is { IsSymmetric: false })
            stiffness = graph.Gradient(
                [graph.Sum(stiffness.Zip(symbols.Other.All, (a, b) => a * b))], [graph.Constant(0.5)], symbols.Other.All);
    }

    public int StoredCount => Stored.Length;

    public bool InTheMean => residuals is [{ InTheMean: true }, ..];

    /// <summary>That of the spaces, which matters only where a residual <see cref="Residual.IsProjected"/>.</summary>
    public int Order { get; init; }

    /// <summary>The integrand of what F leaves out of such residuals.</summary>
    public Node LeftOut => InTheMean ? graph.Zero : graph.Sum(entries.Select((entry, row) =>
        owners[row].IsProjected ? weights[row] * entry * (entry - Counted(entry, row)) : graph.Zero));

    public VirtualWork? Work { get; }

    /// <summary>Tests with -R'ᵀR. Its values are the integrand of the functional, then the numbers to store.</summary>
    public CellKernel Linearization => linearization ??= Linearize(entries, work);

    /// <summary>Like <see cref="Linearization"/>, for R(v) - (1 - load) R(start) with the start as the other field.</summary>
    public CellKernel PartLoad => partLoad ??= Linearize(AtPartLoad(entries), AtPartLoad(work));

    /// <summary>Tests with R'ᵀR' times the other field.</summary>
    public CellKernel Action
    {
        get
        {
            if (action is not null)
                return action;
            Node[] variables = Symbols.Variables(graph, "stored", Stored.Length);
            Node[] FromStore(Node[] nodes) => graph.Substitute(nodes, Stored.Zip(variables).ToDictionary());
            return action = new CellKernel(
                pullback, [], FromStore(Normal(Changes, Counted(FromStore(Changes)))), variables);
        }
    }

    /// <summary>The integrand of F_lin, with the step as the other field.</summary>
    public CellKernel LinearizedDensity =>
        linearizedDensity ??= new CellKernel(pullback, [Square([.. entries.Zip(Changes, (entry, change) => entry + change)])]);

    /// <summary>The integrand of ‖R(v + δ) - R(v) - R'δ‖², with the step δ as the other field.</summary>
    public CellKernel Remainder
    {
        get
        {
            Node[] after = At(entries, current.Zip(step, (now, change) => now + change));
            return remainder ??=
                new CellKernel(pullback, [Square([.. after.Select((entry, row) => entry - entries[row] - Changes[row])])]);
        }
    }

    /// <summary>The integrand of the descent -R'ᵀR times the other field.</summary>
    public CellKernel Tested => tested ??= new CellKernel(
        pullback, [-graph.Sum(Weighted(Counted(entries)).Zip(Changes, (entry, change) => entry * change)) - WorkOnOther]);

    /// <summary>Tests with the derivative of <see cref="Tested"/> by all fields, also the held ones, but without R''.</summary>
    public CellKernel Adjoint => adjoint ??= new CellKernel(pullback, [], graph.Gradient(
        [.. entries, WorkOnOther], [.. Weighted(Counted(Changes)).Select(change => -change), -graph.One], symbols.Current.All));

    /// <summary>Whether it has functions of the position, which a rule may not resolve.</summary>
    public bool HasData => Graph.DependsOn([.. entries, .. work], symbols.Position);

    /// <summary>Whether its residuals have kinks as functions of the iterate.</summary>
    public bool HasKinks => Graph.DependsOn(Graph.Reachable(entries).Where(node => node.HasKink), current);

    private Node WorkOnOther => graph.Sum(work.Zip(symbols.Other.All, (factor, variable) => factor * variable));

    // R' times the step, and the nodes that are stored for it.
    private Node[] Changes => (jacobian ??= Differentiate()).Changes;

    private Node[] Stored => (jacobian ??= Differentiate()).Stored;

    /// <summary>The balances that the estimator weights by how far they act.</summary>
    public IEnumerable<Residual> Balances => residuals.Where(residual => residual.WeightPerArea is not null);

    /// <summary>The integrand of one unknown's other residuals, without its weight against the other unknowns.</summary>
    public Node Density(Unknown unknown) => graph.Sum(residuals.Except(Balances).Where(residual => residual.Unknown == unknown)
        .Select(residual => (Weight: residual.Weight * symbols.Measure, Entries: residual.Damped))
        .Select(its => its.Weight * symbols.SumOfSquares(its.Entries.Select(entry => Counted(entry, its.Weight)))));

    private Node[] At(Node[] expressions, IEnumerable<Node> state) =>
        graph.Substitute(expressions, current.Zip(state).ToDictionary());

    private Node[] AtPartLoad(Node[] expressions) =>
        [.. expressions.Zip(At(expressions, step), (now, start) => now - (1 - symbols.Load) * start)];

    // A linear form has a factor for every field, also for those that are held.
    private Node[] ForAllFields(Node[] factors) =>
        Array.ConvertAll(symbols.Current.All, variable =>
            Array.IndexOf(current, variable) is >= 0 and var own ? factors[own] : graph.Zero);

    private Node[] Weighted(Node[] values) => [.. values.Zip(weights, (value, weight) => weight * value)];

    // What counts of some residuals.
    private Node[] Counted(Node[] values) => [.. values.Select(Counted)];

    // A source's oscillation acts over h/(πk), where its polynomial part acts over the balance's whole reach.
    private Node Counted(Node value, int row)
    {
        if (owners[row] is not { IsProjected: true } balance)
            return Counted(value, weights[row]);
        Node length = symbols.CellSize / (Math.PI * Order), smooth = pullback.Projection(value, weights[row], Order - 1);
        return smooth + graph.Min(graph.One, balance.WeightPerArea! * length * length / balance.Weight) * (value - smooth);
    }

    private Node Counted(Node value, Node weight) => InTheMean ? pullback.Mean(value, weight) : value;

    private Node Square(Node[] values) =>
        graph.Sum(Weighted(Counted(values)).Zip(InTheMean ? Counted(values) : values, (weighted, value) => weighted * value));

    private Node[] Normal(Node[] linear, Node[] counted) =>
        [.. graph.Gradient(linear, Weighted(counted), symbols.Other.All).Zip(stiffness, (normal, more) => normal + more)];

    private CellKernel Linearize(Node[] values, Node[] forces)
    {
        Node[] gradient =
            ForAllFields(graph.Gradient(entries, Array.ConvertAll(Weighted(Counted(values)), value => -value), current));
        return new(pullback, [Square(values), .. Stored], [.. gradient.Zip(forces, (descent, force) => descent - force)]);
    }

    // The Jacobian's action is either the chain rule step by step, or its entries times the step.
    private Jacobian Differentiate()
    {
        Node[][] columns = Array.ConvertAll(current, variable => symbols.Derivative(entries, variable));
        Node Expanded(int row) => graph.Sum(columns.Select((column, index) => column[row] * step[index]));
        Jacobian chained = Plan(graph.Tangent(entries, current.Zip(step).ToDictionary()));
        Jacobian expanded = entries.Length == 0 ? chained : Plan([.. entries.Select((_, row) => Expanded(row))]);
        return expanded.Cost < chained.Cost ? expanded : chained;
    }

    // What the operator reads of the point: the last nodes that know the iterate or the position, but not the step.
    private Jacobian Plan(Node[] linear)
    {
        HashSet<Node> ofPoint = [.. symbols.Current.All, .. symbols.Previous.All, .. symbols.Position];
        HashSet<Node> ofStep = [.. symbols.Other.All, symbols.Measure];
        var frontier = new List<Node>();
        foreach (Node node in Graph.Reachable(Normal(linear, linear)))
        {
            Node[] operands = [.. node.Operands];
            if (operands.Any(ofStep.Contains))
            {
                frontier.AddRange(operands.Where(ofPoint.Contains));
                ofStep.Add(node);
            }
            else if (operands.Any(ofPoint.Contains))
            {
                ofPoint.Add(node);
            }
        }

        Node[] distinct = [.. frontier.Distinct()];
        return new(linear, distinct, CostOfStoring * distinct.Length + ofStep.Count);
    }

    private sealed record Jacobian(Node[] Changes, Node[] Stored, int Cost);
}
