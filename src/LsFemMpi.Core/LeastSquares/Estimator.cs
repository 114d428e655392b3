using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Measures the functional cell by cell, which estimates the error (Berndt, Manteuffel and McCormick, 1997).</summary>
internal static class Estimator
{
    // A flux counts as at least this much, in the square, of the terms of its law. Those cancel in free thermal expansion.
    private const double LeastShareOfLaw = 1e-4;

    // Up to so many cells, all are integrated in parts once the rule of the solve has proved too coarse.
    private const int FewCells = 128;

    /// <summary>Collective.</summary>
    public static Estimate Of(Domain domain, State state, int degree)
    {
        (Model model, Space space, Symbols symbols) = (domain.Model, domain.Space, domain.Model.Symbols);
        Unknown[] unknowns = model.Unknowns;
        var indicators = new double[space.Mesh.CellCount];

        // For each unknown: F, the oscillation, the size of the flux and of the law, and the three errors.
        const int Figures = 7;
        double[][] totals = [.. Enumerable.Range(0, Figures * unknowns.Length).Select(_ => new double[1])];
        BalanceEstimate?[] ofBalances =
            Array.ConvertAll(unknowns, unknown => model.IsWeighedByReach(unknown) ? new BalanceEstimate(domain, unknown) : null);
        void Add(CellSet cells, Tabulation rule, FunctionalTerm? term, Func<Unknown, Node[]> figures)
        {
            Residual[] balances = [.. term?.Form.Balances ?? []];
            Node[][] integrands = Array.ConvertAll(unknowns, unknown => figures(unknown));
            Node indicator = symbols.Graph.Sum(integrands.Select((its, index) =>
                (its[0] + its[1]) * (symbols.Weights.ElementAtOrDefault(index) ?? symbols.Graph.One)));
            (Node Integrand, double[] Total)[] wanted =
            [
                (indicator, indicators),
                .. integrands.SelectMany((its, index) => its.Zip(totals.Skip(index * Figures))).Where(pair => !pair.First.IsZero),
            ];
            Node[][] more = Array.ConvertAll(balances, balance => BalanceEstimate.Integrands(symbols, balance));
            Integral integral =
                domain.Forms.Values(cells, rule, [.. wanted.Select(pair => pair.Integrand), .. more.SelectMany(its => its)]);
            double[][] targets = Array.ConvertAll(wanted, pair => pair.Total);
            integral.ForEachBatch(state, batch =>
            {
                integral.AddSums(batch, targets);
                for (int index = 0, first = targets.Length; index < more.Length; first += more[index++].Length)
                    ofBalances[balances[index].Unknown.Index]!.Add(
                        term!, balances[index], cells.CellsOf(batch), integral.Sums(first, more[index].Length));
            });
        }

        bool isInParts = degree > 2 * space.Order + 2 && space.World.Sum((long)space.Mesh.CellCount) <= FewCells;
        double[] leftOut = [0];
        foreach (FunctionalTerm term in domain.Terms)
        {
            Tabulation rule =
                isInParts && !term.IsOnBoundary ? CompositeRule.Of(term.Tabulation(degree)) : term.Tabulation(degree);
            if (term.Form.LeftOut is { IsZero: false } density)
                domain.Forms.Values(term.Cells, rule, [density]).AddSums(state, leftOut);
            Add(term.Cells, rule, term, unknown =>
            [
                term.Form.Density(unknown),
                symbols.Graph.Zero,
                .. term.IsOnBoundary || term.InTheMean
                    ? []
                    : Sizes(model, term.Material, unknown).Select(each => each * symbols.Measure),
            ]);
        }

        foreach ((BoundaryCondition condition, CellSet facets) in domain.Boundaries.Where(part => !part.Condition.IsConstant))
        {
            Node density = OscillationDensity(symbols, condition, space.Order) * symbols.Measure;
            Add(facets, facets.Rule(degree), null, unknown =>
                [symbols.Graph.Zero, unknown == condition.Unknown ? density : symbols.Graph.Zero]);
        }

        double[] weights = model.BalancesUnknowns ? state.Weights : [.. unknowns.Select(_ => 1.0)];
        double minimized = unknowns.Sum(each =>
            weights[each.Index] * (totals[each.Index * Figures][0] + (ofBalances[each.Index]?.InFull ?? 0))) - leftOut[0];
        foreach (Unknown unknown in unknowns)
        {
            double[] own = totals[unknown.Index * Figures];
            own[0] += ofBalances[unknown.Index]?.Finish(state, degree, own[0], indicators, weights[unknown.Index]) ?? 0;
            Node Error(Material material) => Sizes(model, material, unknown).ElementAtOrDefault(2) ?? symbols.Graph.Zero;
            (double more, double moreError) = SoftParts.Add(domain, unknown, state, Error, indicators, weights[unknown.Index]);
            own[0] += more;
            totals[unknown.Index * Figures + 4][0] += moreError;
        }

        double[] sums = [.. totals.Select(total => total[0]), minimized];
        space.World.Sum(sums);
        UnknownEstimate[] estimates =
        [
            .. sums.Chunk(Figures).Zip(unknowns, (sum, unknown) => new UnknownEstimate(
                sum[0],
                sum[1],
                double.MaxNumber(sum[2], LeastShareOfLaw * sum[3]),
                model.Physics.Exact.ContainsKey(unknown.Name) ? new Errors(sum[4], sum[5], sum[6]) : null)),
        ];
        return new Estimate(indicators, estimates, weights) { Minimized = sums[^1] };
    }

    /// <summary>Collective. Each unknown's errors in one vector against another.</summary>
    public static Errors[] Distances(Domain domain, double[] solution, double[] reference)
    {
        Symbols symbols = domain.Model.Symbols;
        Node[] Densities(Material material) =>
            [.. domain.Model.Unknowns.SelectMany(unknown =>
                ErrorDensities(domain.Model, material, unknown, field => symbols.Other[field].All))];
        var state = new State(solution) { Other = reference };
        return [.. domain.Integrate(domain.Regions, 3 * domain.Model.Unknowns.Length, Densities, state).Chunk(3)
            .Select(three => new Errors(three[0], three[1], three[2]))];
    }

    /// <summary>Each cell's share of F_lin at a step, which is the state's other vector.</summary>
    public static double[] LinearizedIndicators(Domain domain, State state, int degree)
    {
        var indicators = new double[domain.Space.Mesh.CellCount];
        foreach (FunctionalTerm term in domain.Terms)
            new Integral(term.Cells, term.Tabulation(degree), term.Form.LinearizedDensity).AddSums(state, indicators);
        return indicators;
    }

    private static Node[] Sizes(Model model, Material material, Unknown unknown)
    {
        Symbols symbols = model.Symbols;
        (Weighting weighting, FieldSymbols value) = (material.Weightings[unknown.Index], symbols.Current[unknown.Value]);
        return
        [
            unknown.Flux is { } flux
                ? weighting.SizeOfFlux(symbols.Current[flux].Values)
                : weighting.SizeOfTermsIn(value.All),
            weighting.SizeOfTermsIn(value.Derivatives),
            .. material.Exact[unknown.Value] is null
                ? []
                : ErrorDensities(model, material, unknown, field => symbols.WithDerivatives(field, material.Exact[field]!)),
        ];
    }

    // Those of Errors. Where the weights are chosen, the estimator measures the energy, which lacks the flux's divergence.
    private static Node[] ErrorDensities(Model model, Material material, Unknown unknown, Func<Field, Node[]> reference)
    {
        (Symbols symbols, Weighting weighting) = (model.Symbols, material.Weightings[unknown.Index]);
        Node[] Error(Field field) => [.. symbols.Current[field].All.Zip(reference(field), (computed, known) => computed - known)];
        Node[] both = unknown.Flux is { } flux ? Error(flux) : [], ofFlux = [.. both.SkipLast(unknown.Components)];
        Node value = symbols.SumOfSquares(unknown.Strain(symbols, Error(unknown.Value)));
        Node whole = value + symbols.SumOfSquares(ofFlux)
            + weighting.ShareOfDivergence * symbols.SumOfSquares(both.Skip(ofFlux.Length));
        Node InEnergy() => weighting.SizeOfChange(Error(unknown.Value)) + weighting.SizeOfFlux(ofFlux);
        return [model.IsWeighedByReach(unknown) ? InEnergy() : whole, value, whole];
    }

    // What the spaces miss varies over a length of h / (pi k), which turns its L2 norm into those of order 1/2 and -1/2.
    private static Node OscillationDensity(Symbols symbols, BoundaryCondition condition, int order)
    {
        Node length = symbols.CellSize / (Math.PI * order);
        Weighting weighting = condition.Material.Weightings[condition.Unknown.Index];
        return symbols.Graph.Sum(condition.Constraints.Select(given =>
            (given.Field.Family == ElementFamily.Lagrange ? weighting.OfGradient / length : weighting.OfFlux * length)
            * symbols.SumOfSquares([given.Data.Expression - symbols.Trace(given.Field, given.Component)])));
    }
}
