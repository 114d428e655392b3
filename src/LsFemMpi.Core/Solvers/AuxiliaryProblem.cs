using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Laplace's equation for one field alone, held where the real problem holds it.</summary>
/// <remarks>
/// It minimises ‖∇u‖² + δ‖u - v‖² with a tiny δ, which is the Galerkin problem with the source δ v. Where the near-null space
/// holds rotations, ε(u) takes the place of ∇u. All members are collective.
/// </remarks>
internal sealed class AuxiliaryProblem : IDisposable
{
    // Far below the lowest eigenvalue of any part that can be meshed, in units of its length.
    private const double Shift = 1e-9;
    private const int InverseIterations = 2;

    private readonly Domain domain;
    private readonly EssentialBoundary boundary;
    private readonly GaussNewton newton;
    private readonly Symbols symbols;
    private readonly FieldSymbols u;
    private readonly Node[] strain;
    private readonly double[] weights;
    private readonly Func<Material, Node> density;

    /// <param name="domain">The real problem's domain.</param>
    /// <param name="unknown">The unknown.</param>
    /// <param name="holdsAtRobin">Whether Robin boundaries are held at zero, rather than free.</param>
    /// <param name="phases">The clock.</param>
    /// <param name="withConductivity">
    /// Whether all norms are weighted by the unknown's <see cref="Conductivity"/>, and Robin conditions act as they are.
    /// </param>
    public AuxiliaryProblem(Domain domain, Unknown unknown, bool holdsAtRobin, Phases phases, bool withConductivity = false)
    {
        (Model model, Space space) = (domain.Model, domain.Space);
        (this.domain, symbols, u) = (domain, model.Symbols, model.Symbols.Current[unknown.Value]);
        (strain, weights) = (unknown.Strain(symbols, u.All), model.WeightsForAlone(unknown));
        density = material => withConductivity ? material.Weightings[unknown.Index].Conductivity!.Scalar : symbols.Graph.One;
        Residual[] In(Material material) =>
        [
            new(unknown, strain, density(material)),
            new(
                unknown,
                [.. u.Values.Zip(symbols.Previous[unknown.Value].Values, (value, source) => value - source)],
                Shift / Math.Pow(model.Scales[unknown.Index].Length, 2) * density(material)),
        ];

        var zero = new PointFunction(symbols, symbols.Graph.Zero, model.Physics.Place);
        bool HoldsAll(BoundaryCondition condition) => holdsAtRobin && unknown.Flux is not null && !HoldsByDirection(condition);
        Constraint[] Holding(BoundaryCondition condition) =>
        [
            .. condition.Constraints.Where(given => given.Field == unknown.Value),
            .. Enumerable.Range(0, HoldsAll(condition) ? unknown.Components : 0)
                .Except(condition.Constraints.Select(given => given.Component))
                .Select(component => new Constraint(unknown.Value, component, zero, 0)),
        ];
        Dictionary<BoundaryCondition, Constraint[]> constraints =
            model.Conditions.Where(condition => condition.Unknown == unknown).ToDictionary(condition => condition, Holding);
        boundary = new EssentialBoundary(
            space, EssentialBoundary.Patches(space.Mesh, (cell, facet) => constraints[model.ConditionOf(unknown, cell, facet)]));
        Residual[] Springs(BoundaryCondition condition) => withConductivity ? Exchanges(condition)
            : holdsAtRobin && HoldsByDirection(condition) ? Penalties(condition) : [];
        FunctionalTerm[] terms =
        [
            .. domain.Regions.Select(region => domain.Term(region, In(region.Material), [unknown.Value])),
            .. constraints.Keys.Where(condition => Springs(condition).Length > 0).SelectMany(condition =>
                domain.FacetsOf(condition).Select(facets => domain.Term(facets, Springs(condition), [unknown.Value]))),
        ];
        RigidMotion[] free = [.. model.FreeMotions.Where(motion => motion.Unknown == unknown.Index)];
        var functional = new Functional(space, terms, 2 * space.Order);
        var problem = new DiscreteProblem(functional, [unknown.Value], boundary, IsLinear: true)
        {
            MeanZero = free.Length == 0 ? null : new MeanZero(domain, free, boundary),
        };
        newton = new GaussNewton(problem, LinearSolver.WithMultigrid(problem, phases), phases);
    }

    /// <summary>Whether the field is held anywhere.</summary>
    public bool IsHeld => domain.Space.World.Any(boundary.Fixed.Length > 0);

    /// <summary>The solution for the real problem's Dirichlet values and no source.</summary>
    public double[] Extension(TimeLevel time) => Solve(domain.Space.NewVector(), boundary.Evaluate(time, newton.Step), 1e-9);

    /// <summary>The lowest eigenfunction with zero boundary values, roughly, with a mean squared gradient of 1.</summary>
    public double[] LowestMode()
    {
        // The start has a share of every rigid motion, and so of the lowest mode. That of a free body bends.
        var bounds = Bounds.Of(domain.Space.Mesh);
        Node Along(int axis) => (symbols.Position[axis] - bounds.Low[axis]) / bounds.LongestSide;
        Node bend = newton.Problem.MeanZero is null
            ? symbols.Graph.Zero
            : symbols.SumOfSquares(Enumerable.Range(0, symbols.Dimension).Select(Along));
        PointFunction[] start =
        [
            .. Enumerable.Range(1, u.Field.Components)
                .Select(count => new PointFunction(symbols, 1 + Along(count % symbols.Dimension) * count + bend, default)),
        ];
        double[] mode = domain.Space.NewVector();
        Interpolation.Set(domain.Space, u.Field, _ => start, default, mode);
        for (int iteration = 0; iteration < (u.Field.Components == 1 ? 1 : InverseIterations); iteration++)
        {
            mode = Solve(mode, new double[boundary.Fixed.Length], 0.03);
            Norms norms = Measure(mode);
            double scale = norms.Strain > 0 ? Math.Sqrt(norms.Volume / norms.Strain) : 0;
            foreach (ref double value in mode.AsSpan())
                value *= scale;
        }

        return mode;
    }

    /// <summary>The squared norm of a vector over its energy, which includes the springs.</summary>
    public double SquaredLength(double[] vector) => Measure(vector).U
        / newton.Linearize(new State(vector) { Previous = vector, Weights = weights });

    public Norms Measure(double[] vector)
    {
        Node[] squares =
            [symbols.Graph.One, symbols.SumOfSquares(u.Values), symbols.SumOfSquares(strain),
                symbols.SumOfSquares(u.Derivatives)];
        double[] integrals = domain.Integrate(
            domain.Regions, squares.Length, material => [.. squares.Select(each => density(material) * each)], new State(vector));
        return new Norms(integrals[0], integrals[1], integrals[2], integrals[3]);
    }

    public void Dispose() => newton.Dispose();

    // A face that slides or rests on springs may leave a slender body free to bend along it.
    private bool HoldsByDirection(BoundaryCondition condition) => condition.Unknown.Components > 1 && condition.Springs.Length > 0
        && !Graph.DependsOn(
            condition.Springs.SelectMany(row => row), [.. symbols.Current.All, .. symbols.Previous.All, symbols.Time]);

    private Residual[] Penalties(BoundaryCondition condition)
    {
        Node square = symbols.SumOfSquares(condition.Springs.SelectMany(row => row));
        Node weight = symbols.Graph.Select(square, 4 / (symbols.CellSize * square), symbols.Graph.Zero);
        return [new(condition.Unknown, [.. condition.Springs.Select(row => Tensor.Vector(row).Inner(u.Tensor))], weight)];
    }

    private Residual[] Exchanges(BoundaryCondition condition) => [.. condition.Springs.Select(row => new Residual(
        condition.Unknown, u.Values,
            Weighting.PositiveOr(symbols.Graph.Abs(condition.Material.Start.At(row[0])), symbols.Graph.Zero)))];

    private double[] Solve(double[] source, double[] target, double accuracy)
    {
        double[] solution = domain.Space.NewVector();
        newton.Linearize(new State(solution) { Previous = source, Weights = weights });
        newton.Direction(solution, target, 0, accuracy);
        newton.Step.CopyTo(solution, 0);
        return solution;
    }

    /// <summary>The domain's measure, and the squared L2 norms of u, of what its energy counts, and of its gradient.</summary>
    internal sealed record Norms(double Volume, double U, double Strain, double Gradient);
}
