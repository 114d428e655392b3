using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Solvers;

/// <summary>Laplace's equation for u alone, or linear elasticity for a solid, held where the real problem is held.</summary>
/// <remarks>
/// It minimises ‖∇u‖² + δ‖u - v‖² with a tiny δ, which is the Galerkin problem with the source δ v. All members are collective.
/// </remarks>
internal sealed class AuxiliaryProblem : IDisposable
{
    // Far below the lowest eigenvalue of any part that can be meshed, in units of its length.
    private const double Shift = 1e-9;

    private const int InverseIterations = 2;

    private readonly Domain domain;
    private readonly BoundaryValues boundary;
    private readonly GaussNewton newton;
    private readonly Symbols symbols;
    private readonly Node strain;

    /// <param name="domain">The real problem's domain.</param>
    /// <param name="holdsAtRobin">Whether Robin boundaries are held at zero, rather than free.</param>
    /// <param name="phases">The clock.</param>
    public AuxiliaryProblem(Domain domain, bool holdsAtRobin, Phases phases)
    {
        Model model = domain.Forms.Model;
        (this.domain, symbols) = (domain, model.Symbols);
        Node[] gradient = model.System.IsSolid ? symbols.Symmetric(symbols.Current.Gradient) : symbols.Current.Gradient;
        strain = symbols.SumOfSquares(gradient);
        ResidualForm form = domain.Forms.Of(
        [
            new Residual(gradient, symbols.Graph.One),
            new Residual(
                [.. symbols.Current.U.Zip(symbols.Previous.U, (u, source) => u - source)],
                symbols.Graph.Constant(Shift / (model.Scales.Length * model.Scales.Length))),
        ]);

        var zero = new PointFunction(symbols, symbols.Graph.Zero, model.Physics.Place);
        Dictionary<BoundaryCondition, Constraint[]> constraints = model.Conditions.ToDictionary(
            condition => condition,
            condition => Array.ConvertAll(condition.Constraints, given =>
                given with { Value = holdsAtRobin && given.Flux is null ? zero : given.Value, Flux = null }));
        boundary = new BoundaryValues(domain.Space, (cell, facet) => constraints[model.ConditionOf(cell, facet)]);
        var functional = new Functional(
            domain.Space,
            domain.Regions.Select(region => new LeastSquares.Term(region.Cells, region.Material, form, false)),
            2 * domain.Space.Element.Order);
        newton = new GaussNewton(functional, boundary, true, LinearSolver.WithMultigrid(functional, boundary, phases), phases);
    }

    /// <summary>Whether u is held anywhere.</summary>
    public bool IsHeld => domain.Space.World.Any(boundary.Fixed.Length > 0);

    /// <summary>The solution for the real problem's Dirichlet values and no source.</summary>
    public double[] Extension(Moment moment) => Solve(domain.Space.NewVector(), boundary.Evaluate(moment, newton.Step), 1e-9);

    /// <summary>The lowest eigenfunction with zero boundary values, roughly, with a mean squared gradient of 1.</summary>
    public double[] LowestMode()
    {
        // The start has a share of every rigid motion, and so of the lowest mode.
        var bounds = Meshes.Bounds.Of(domain.Space.Mesh);
        Node Place(int axis) => (symbols.Position[axis] - bounds.Low[axis]) / bounds.LongestSide;
        PointFunction[] start =
        [
            .. Enumerable.Range(1, symbols.Components)
                .Select(count => new PointFunction(symbols, 1 + Place(count % symbols.Dimension) * count, default)),
        ];
        double[] mode = domain.Space.NewVector();
        Interpolation.SetU(domain.Space, _ => start, new Moment(0, 0), mode);
        for (int iteration = 0; iteration < (symbols.Components == 1 ? 1 : InverseIterations); iteration++)
        {
            mode = Solve(mode, new double[boundary.Fixed.Length], 0.03);
            Norms norms = Measure(mode);
            double scale = norms.Strain > 0 ? Math.Sqrt(norms.Volume / norms.Strain) : 0;
            foreach (ref double value in mode.AsSpan())
                value *= scale;
        }

        return mode;
    }

    public Norms Measure(double[] vector)
    {
        double[] integrals = domain.Integrate(
            [symbols.Graph.One, symbols.SumOfSquares(symbols.Current.U), strain, symbols.SumOfSquares(symbols.Current.Gradient)],
            [vector, null, null]);
        return new Norms(integrals[0], integrals[1], integrals[2], integrals[3]);
    }

    public void Dispose() => newton.Dispose();

    private double[] Solve(double[] source, double[] target, double accuracy)
    {
        double[] solution = domain.Space.NewVector();
        newton.Linearize([solution, source, null], new Moment(0, 0));
        newton.Direction(solution, target, 0, accuracy);
        newton.Step.CopyTo(solution, 0);
        return solution;
    }

    /// <summary>The domain's measure, and the squared L2 norms of u, of what its energy counts, and of its gradient.</summary>
    internal sealed record Norms(double Volume, double U, double Strain, double Gradient);
}
