using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>A residual, and whether its weight was given or is still to be chosen.</summary>
internal sealed record WeightedEquation(Residual Residual, bool IsGiven);

/// <summary>Weights one unknown's equations in one material, from how strongly they depend on its fields.</summary>
/// <remarks>
/// With σ = -κ∇u and div σ + βu = f, F is κ_ref times the energy. The law gets κ_ref κ⁻¹, and the balance
/// κ_ref / (κ_min/C_F² + β).
/// </remarks>
internal sealed class Weighting
{
    // A weight of div sigma above this times h^2 times that of sigma swallows the latter in double precision.
    private const double DivergenceCap = 1e10;

    // A value that is imposed by a residual counts this many times κ²/h, which is its H^½ norm on the finest scale.
    private const double Penalty = 32;

    // More would tie the rows of a stress together on a slanted face, unseen by their preconditioner.
    private const double CellsReached = 4;

    private readonly StartState start;
    private readonly Symbols symbols;
    private readonly Graph graph;
    private readonly Unknown unknown;
    private readonly FieldSymbols value;
    private readonly Node[] flux;
    private readonly Node[] divergence;
    private readonly Residual[] laws;
    private readonly Node conductivity;
    private readonly Conductivity? followed;

    // Up to C_F² κ/κ_min, since a stiff part that floats in a soft one is held no better than that.
    private readonly Node squaredReach;

    public Weighting(StartState start, Unknown unknown, DomainScales scales, WeightedEquation[] equations)
    {
        (this.start, symbols, graph, this.unknown, Scales) = (start, start.Symbols, start.Symbols.Graph, unknown, scales);
        value = symbols.Current[unknown.Value];
        (flux, divergence) = unknown.Flux is { } field
            ? (symbols.Current[field].Values, symbols.Current[field].Derivatives)
            : ([], []);

        bool IsBalance(Residual residual) => Graph.DependsOn(residual.Entries, divergence);
        WeightedEquation[] folded = Array.ConvertAll(equations, equation => equation with { Residual = Fold(equation.Residual) });
        WeightedEquation[] pointwise =
        [
            .. folded.Where(equation => !equation.Residual.InTheMean && !IsBalance(equation.Residual))
                .OrderBy(equation => !Graph.DependsOn(equation.Residual.Entries, flux)),
        ];
        squaredReach = graph.Constant(scales.FriedrichsSquared);
        if (pointwise.Length > 0 && !equations.Any(equation => equation.IsGiven))
            Conductivity = Conductivity.Of(start, pointwise[0].Residual);
        if (Conductivity is not null && scales.Conductivities is { } range)
        {
            Node most = graph.Constant(Conductivity.MostContrast(symbols));
            Node contrast = graph.Min(graph.Max(Conductivity.Scalar / range.Least, graph.One), most);
            Residual inEnergy = pointwise[0].Residual with
            {
                Entries = Conductivity.Measured(pointwise[0].Residual.Entries),
                Weight = range.Reference / range.Least / (Conductivity.OfFlux * contrast),
            };
            (followed, pointwise[0]) = (Conductivity, new(inEnergy, IsGiven: false));
            squaredReach *= graph.Min(contrast, graph.Constant(range.Floating));
        }

        laws = [.. pointwise.Select((law, index) =>
            law.IsGiven || index == 0 ? law.Residual : Beside(pointwise[0].Residual, law.Residual))];

        OfFlux = PositiveOr(start.At(Sensitivity(laws, flux)), graph.One);
        OfGradient = Sensitivity(laws, value.Derivatives);
        conductivity = followed?.Scalar ?? graph.Sqrt(start.At(OfGradient) / OfFlux);
        WeightedEquation[] balances = Array.FindAll(folded, each => !each.Residual.InTheMean && IsBalance(each.Residual));
        SquaredDecayLength = balances is [var first, ..]
            ? Decay(first.Residual.Entries, Rows[^1])
            : squaredReach;
        if (balances is [{ IsGiven: false, Residual: var only }] && only.Entries.Length == unknown.Components)
            Damped = DampedOrNull(only);
        Residuals =
        [
            .. balances.SelectMany(equation => equation.Residual.Entries.Length == unknown.Components
                ? Rows.Select(rows => Balance(equation, rows))
                : [Balance(equation, Range.All)]),
            .. laws,
            .. folded.Where(equation => equation.Residual.InTheMean).Select(Mean),
        ];
    }

    public DomainScales Scales { get; }

    public Residual[] Residuals { get; }

    /// <summary>That of a scalar's law, if all its weights are chosen.</summary>
    public Conductivity? Conductivity { get; }

    /// <summary>The unknown's balance, if its weight is chosen and a reaction or a time step has lowered it.</summary>
    public DampedBalance? Damped { get; }

    /// <summary>What the functional makes of a unit error in the flux.</summary>
    public Node OfFlux { get; }

    /// <summary>What the functional makes of a unit error in the gradient, at the iterate.</summary>
    public Node OfGradient { get; }

    /// <summary>What the laws make of a unit error in the value, at the iterate.</summary>
    public Node OfValue => Sensitivity(laws, value.Values);

    /// <summary>The square of the length over which a source is felt.</summary>
    public Node SquaredDecayLength { get; }

    /// <summary>How much of an error in the divergence counts: all, but for the tiny cells on which F cannot see it.</summary>
    public Node ShareOfDivergence =>
        graph.Min(graph.One, DivergenceCap / (Scales.Length * Scales.Length) * symbols.CellSize * symbols.CellSize);

    /// <summary>The weight of a value that is imposed by a residual, as that along the normal of a sliding face is.</summary>
    public Node OfImposedValue => Penalty * PositiveOr(start.At(OfGradient), graph.One) / symbols.CellSize;

    // The rows of a balance that share a weight.
    private Range[] Rows => symbols.IsAxisymmetric && unknown.Components > 1 ? [Range.EndAt(1), Range.StartAt(1)] : [Range.All];

    /// <summary>The mean, over some variables, of the weighted squared derivatives of some residuals.</summary>
    public static Node Sensitivity(Symbols symbols, IEnumerable<Residual> residuals, Node[] variables) =>
        symbols.Graph.Sum(residuals.Select(residual => residual.Weight
            * symbols.SumOfSquares(variables.SelectMany(variable => symbols.Derivative(residual.Entries, variable)))))
        / Math.Max(1, variables.Length);

    /// <summary>A number if it is positive and finite, and else another.</summary>
    public static Node PositiveOr(Node number, Node otherwise)
    {
        Graph graph = number.Graph;
        Node ifFinite = graph.Select(graph.Less(number, graph.Constant(double.MaxValue)), number, otherwise);
        return graph.Select(graph.Less(graph.Zero, number), ifFinite, otherwise);
    }

    /// <summary>The squared size, in the functional's units, of the laws' terms in some variables.</summary>
    public Node SizeOfTermsIn(Node[] variables) => graph.Sum(laws.Select(law =>
        law.Weight * symbols.SumOfSquares(graph.Tangent(law.Entries, variables.ToDictionary(variable => variable)))));

    /// <summary>The squared size of a flux, in the functional's units.</summary>
    public Node SizeOfFlux(Node[] values) => OfFlux * symbols.SumOfSquares(followed?.Stretched(values) ?? values);

    /// <summary>That of a change of the field's values and gradient, as the laws and the reactions feel it.</summary>
    public Node SizeOfChange(Node[] all)
    {
        Node Size(IEnumerable<Residual> residuals, IEnumerable<(Node, Node)> changes) => graph.Sum(residuals.Select(residual =>
            residual.Weight * symbols.SumOfSquares(graph.Tangent(residual.Entries, changes.ToDictionary()))));
        return Size(laws, value.All.Zip(all).Skip(unknown.Components))
            + Size(Residuals.Where(residual => residual.IsBalance), value.Values.Zip(all));
    }

    /// <summary>
    /// The weight of σ·n - g(u) with |∂g/∂u| = <paramref name="exchange"/>: the length 1 / (L/C_F² + k + k²h/32).
    /// </summary>
    /// <remarks>With k = exchange/κ, a stiff condition so turns into an imposed value (Juntunen and Stenberg, 2009).</remarks>
    public Node OfRobin(Node exchange)
    {
        Node rate = PositiveOr(exchange / conductivity, graph.Zero);

        // Where u minimises an energy, a misfit of the traction acts only on the scale of a cell (Galerkin orthogonality).
        Node far = Scales.UsesEnergy ? 1 / (CellsReached * symbols.CellSize) : Scales.Length / squaredReach;
        return OfFlux / (far + rate + rate * rate * symbols.CellSize / (Penalty * (followed?.Anisotropy ?? graph.One)));
    }

    // A weight that depends on the iterate becomes part of the residual, so that Gauss-Newton sees its derivative.
    private Residual Fold(Residual residual) => Graph.DependsOn([residual.Weight], symbols.Current.All)
        ? residual with { Entries = (graph.Sqrt(residual.Weight) * Tensor.Vector(residual.Entries)).Entries, Weight = graph.One }
        : residual;

    // A further equation counts as much as the law does, in the first of flux, gradient and value that it has.
    private Residual Beside(Residual law, Residual residual)
    {
        bool Has(Node[] variables) => Graph.DependsOn(residual.Entries, variables);
        Node ratio = Has(flux) ? Sensitivity([law], flux) / Sensitivity([residual], flux)
            : Has(value.Derivatives) ? Sensitivity([law], value.Derivatives) / Sensitivity([residual], value.Derivatives)
            : Sensitivity([law], value.Derivatives) / squaredReach / Sensitivity([residual], value.Values);
        return residual with { Weight = PositiveOr(start.At(ratio), graph.One) };
    }

    private Residual Balance(WeightedEquation equation, Range rows)
    {
        Node factor = DivergenceFactor(equation.Residual.Entries);
        Node weight = equation.IsGiven ? equation.Residual.Weight : OfFlux / factor * Decay(equation.Residual.Entries, rows);
        Residual residual = equation.Residual with { Entries = equation.Residual.Entries[rows] };
        Node cap = DivergenceCap * OfFlux / factor * symbols.CellSize * symbols.CellSize;
        return residual with
        {
            Weight = graph.Min(weight, cap),
            IsBalance = true,
            WeightPerArea = equation.IsGiven ? null : OfFlux / factor,
            IsProjected = !equation.IsGiven && StoresWithAKink(residual.Entries),
        };
    }

    // A kink in the state before the step, as of latent heat, leaves a source that is as narrow as the front's advance.
    private bool StoresWithAKink(Node[] entries) =>
        Graph.DependsOn(Graph.Reachable(entries).Where(node => node.HasKink), symbols.Previous[unknown.Value].Values);

    // The functional hardly sees a rotation, which is up to Korn's constant times as large as the strain that comes with it.
    private Residual Mean(WeightedEquation equation) =>
        equation.IsGiven ? equation.Residual : equation.Residual with { Weight = OfFlux * Scales.Korn };

    private Node DivergenceFactor(Node[] balance) =>
        PositiveOr(start.At(Sensitivity([new Residual(unknown, balance, graph.One)], divergence)), graph.One);

    private DampedBalance? DampedOrNull(Residual balance)
    {
        Node[] factors = [.. divergence.Select((variable, row) => start.At(symbols.Derivative(balance.Entries, variable)[row]))];
        if (SafeReaction(balance.Entries, [.. Enumerable.Range(0, unknown.Components)]).IsZero
            || factors.Any(factor => factor.IsZero))
            return null;
        Node[] entries = [.. balance.Entries.Zip(factors, (entry, factor) => entry / graph.Select(factor, factor, graph.One))];
        Node kappa = PositiveOr(conductivity, graph.One);
        return new DampedBalance(balance with { Entries = entries }, kappa / squaredReach, OfFlux * kappa);
    }

    // Only a rate that holds at every state may lower a weight.
    private Node SafeReaction(Node[] balance, int[] components)
    {
        Node Rate(Node[] variables) =>
            graph.Sum(components.Select(each => symbols.Derivative(balance, variables[each])[each % balance.Length]))
            / components.Length;
        Node reaction = Rate(value.Values);
        return Graph.DependsOn([reaction], symbols.Current.Of(unknown.Fields))
            ? -Rate(symbols.Previous[unknown.Value].Values)
            : reaction;
    }

    // It is the domain's length, unless a reaction or a time step damps a source sooner.
    private Node Decay(Node[] balance, Range rows)
    {
        int[] components = Enumerable.Range(0, unknown.Components).ToArray()[rows];
        Node rate = graph.Abs(start.At(SafeReaction(balance, components))) / graph.Sqrt(DivergenceFactor(balance));
        Node damping = PositiveOr(rate / conductivity, graph.Zero);
        if (!symbols.IsAxisymmetric)
            return 1 / (1 / squaredReach + damping);

        // Near the axis Hardy's inequality gives r log(1/r). A radial displacement over r is itself a strain.
        Node radius = symbols.Position[0], share = radius / symbols.LargestRadius;
        Node hardy = share * (1 - graph.Apply(Operation.Log, share));
        bool isRadial = unknown.Components > 1 && components is [0];
        return 1 / (1 / squaredReach / (isRadial ? graph.One : hardy * hardy)
            + (isRadial ? graph.Max(damping, 1 / (radius * radius)) : damping));
    }

    private Node Sensitivity(IEnumerable<Residual> residuals, Node[] variables) => Sensitivity(symbols, residuals, variables);
}
