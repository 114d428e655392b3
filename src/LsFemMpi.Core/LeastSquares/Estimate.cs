using LsFemMpi.Formulas;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.LeastSquares;

/// <summary>What is measured of a solution. The totals are squared, and the same on all ranks.</summary>
/// <param name="Indicators">Each cell's share of the functional and of the oscillation.</param>
/// <param name="Functional">F.</param>
/// <param name="Oscillation">The part of the boundary data that the spaces miss.</param>
/// <param name="Size">The norm of sigma in the functional's units.</param>
/// <param name="Inverted">The measure of the part of a solid where det(I + grad u) is not positive.</param>
/// <param name="Errors">The errors in u and in sigma, if the exact solution is known.</param>
/// <param name="Quantities">The system's own integrals.</param>
internal sealed record Estimate(
    double[] Indicators,
    double Functional,
    double Oscillation,
    double Size,
    double Inverted,
    (double U, double Sigma)? Errors,
    Dictionary<string, double> Quantities)
{
    public bool IsFinite => double.IsFinite(Functional + Oscillation + (Errors is var (u, sigma) ? u + sigma : 0));

    /// <summary>Collective.</summary>
    public static Estimate Of(Domain domain, double[]?[] fields, Moment moment, int degree)
    {
        (Model model, Space space) = (domain.Forms.Model, domain.Space);
        Symbols symbols = model.Symbols;
        var indicators = new double[space.Mesh.CellCount];
        string[] names = [.. model.Materials[0].Quantities.Select(quantity => quantity.Name)];
        double[][] totals = [.. Enumerable.Range(0, 4 + names.Length).Select(_ => new double[1])];
        foreach (Term term in domain.Terms)
        {
            Material material = term.Material;
            bool isMain = term.Cells.Facet == Interpolation.WholeCell && !term.InTheMean;
            Node[] integrands = !isMain ? [] :
            [
                material.Weighting.OfFlux * symbols.SumOfSquares(symbols.Current.Sigma),
                model.CanInvert ? IsInverted(symbols) : symbols.Graph.Zero,
                .. material.ExactU is null
                    ? [symbols.Graph.Zero, symbols.Graph.Zero]
                    : ErrorDensities(model, ExactField(symbols, material)),
                .. material.Quantities.Select(quantity => quantity.Integrand),
            ];
            CellKernel kernel =
                domain.Forms.Of([term.Form.Density, .. integrands.Select(integrand => integrand * symbols.Measure)]);
            new Integral(term.Cells, term.Tabulation(degree), kernel)
                .AddSums(fields, moment, isMain ? [indicators, .. totals] : [indicators]);
        }

        double functional = indicators.Sum();
        double[] oscillation = [0];
        foreach ((BoundaryCondition condition, CellSet facets) in domain.Boundaries)
        {
            Node density = OscillationDensity(symbols, condition, space.Element.Order) * symbols.Measure;
            new Integral(facets, Tabulation.Of(space.Element, degree, facets.Facet), domain.Forms.Of([density, density]))
                .AddSums(fields, moment, indicators, oscillation);
        }

        double[] sums = [functional, oscillation[0], .. totals.Select(total => total[0])];
        space.World.Sum(sums);
        return new Estimate(
            indicators,
            Functional: sums[0],
            Oscillation: sums[1],
            Size: sums[2],
            Inverted: sums[3],
            Errors: model.Physics.Exact is null ? null : (sums[4], sums[5]),
            Quantities: names.Zip(sums[6..]).ToDictionary());
    }

    /// <summary>Collective. The squared errors in u and sigma of one vector against another.</summary>
    public static (double U, double Sigma) Distance(Domain domain, double[] solution, double[] reference)
    {
        Model model = domain.Forms.Model;
        double[] errors = domain.Integrate(ErrorDensities(model, model.Symbols.Other.All), [solution, null, reference]);
        return (errors[0], errors[1]);
    }

    /// <summary>Each cell's share of F_lin at a step, which is the last of the fields.</summary>
    public static double[] LinearizedIndicators(Domain domain, double[]?[] fields, Moment moment, int degree)
    {
        var indicators = new double[domain.Space.Mesh.CellCount];
        foreach (Term term in domain.Terms)
            new Integral(term.Cells, term.Tabulation(degree), term.Form.LinearizedDensity).AddSums(fields, moment, indicators);
        return indicators;
    }

    private static Node IsInverted(Symbols symbols)
    {
        Graph graph = symbols.Graph;
        Node[] deformation =
            [.. symbols.Current.Gradient.Select((entry, index) => index % (symbols.Dimension + 1) == 0 ? entry + 1 : entry)];
        Node determinant = Tensor.Matrix(symbols.Dimension, deformation).Determinant();
        return graph.Select(graph.Less(graph.Zero, determinant), graph.Zero, graph.One);
    }

    private static Node[] ExactField(Symbols symbols, Material material)
    {
        int dimension = symbols.Dimension;
        Node[] sigma = material.ExactSigma!;
        Node[] derivatives = symbols.GradientOf(sigma);
        IEnumerable<Node> divergence = Enumerable.Range(0, symbols.Components).Select(row =>
            symbols.Graph.Sum(
                Enumerable.Range(0, dimension).Select(axis => derivatives[(row * dimension + axis) * dimension + axis])));
        return [.. material.ExactU!, .. symbols.GradientOf(material.ExactU!), .. sigma, .. divergence];
    }

    private static Node[] ErrorDensities(Model model, Node[] reference)
    {
        Symbols symbols = model.Symbols;
        Node[] errors = [.. symbols.Current.All.Zip(reference, (computed, known) => computed - known).Skip(symbols.Components)];
        Node[] gradient = errors[..symbols.Current.Gradient.Length];
        Node[] measured = model.System.IsSolid ? symbols.Symmetric(gradient) : gradient;
        return [symbols.SumOfSquares(measured), symbols.SumOfSquares(errors[gradient.Length..])];
    }

    // What the spaces miss varies over a length of h / (pi k), which turns its L2 norm into those of order 1/2 and -1/2.
    private static Node OscillationDensity(Symbols symbols, BoundaryCondition condition, int order)
    {
        Node length = symbols.CellSize / (Math.PI * order);
        Weighting weighting = condition.Material.Weighting;
        return symbols.Graph.Sum(condition.Constraints.Select((constraint, component) => constraint switch
        {
            { Value: { } value } =>
                weighting.OfGradient / length * symbols.SumOfSquares([value.Expression - symbols.Current.U[component]]),
            { Flux: { } flux } => weighting.OfFlux * length
                * symbols.SumOfSquares([flux.Expression - symbols.NormalComponent(symbols.Current.Sigma, component)]),
            _ => symbols.Graph.Zero,
        }));
    }
}
