using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Minimises the functional on one mesh by damped Gauss-Newton steps. All members are collective.</summary>
/// <remarks>Each step δ minimises F_lin(δ) = ‖R + R'δ‖² (the paper, and Nocedal and Wright, section 10.3).</remarks>
internal sealed class GaussNewton : IDisposable
{
    // Rounding the unknowns alone leaves a functional of about this times the sum of diagonal * unknown^2.
    private const double RoundOff = 4e-30;

    // A step is solved to a fraction of its length between these, the larger the less linear the last step proved.
    private const double LeastForcing = 0.015;
    private const double MostForcing = 0.1;

    // To bring hidden modes to light, a solve goes on to this fraction of the tolerance.
    private const double Probing = 0.03;

    // Below this fraction of its start, F_lin is lost in the cancellation from which it is known.
    private const double Cancellation = 1e-13;

    // Until an energy's error is known, it is taken as this fraction of the first decrease.
    private const double FirstShare = 1e-5;

    // At a kink F_lin promises a little that no step can get. The minimum counts as reached there, if it promises less than
    // this share of F, and so many damped steps in a row have gained next to nothing.
    private const double PromiseAtAKink = 0.2;
    private const int StepsAtAKink = 4;
    private const double LeastGainAtAKink = 1e-5;

    private readonly DiscreteProblem problem;
    private readonly Functional functional;
    private readonly EssentialBoundary boundary;
    private readonly LinearSolver linear;
    private readonly Phases phases;
    private readonly Space space;
    private readonly double[] descent;

    // Where the solution is zero, each step would otherwise lower the floor along with F.
    private double floorOfStart;

    public GaussNewton(DiscreteProblem problem, LinearSolver linear, Phases phases)
    {
        (this.problem, this.linear, this.phases) = (problem, linear, phases);
        (functional, boundary, space) = (problem.Functional, problem.Boundary, problem.Space);
        (descent, Step) = (space.NewVector(), space.NewVector());
    }

    /// <summary>The degree of the quadrature rule.</summary>
    public int Degree => functional.Degree;

    /// <summary>Whether the Jacobian does not depend on the iterate.</summary>
    public bool IsLinear => problem.IsLinear;

    public DiscreteProblem Problem => problem;

    /// <summary>What may repair a step that fails in a few cells.</summary>
    public LocalRelaxation? Relaxation { get; init; }

    /// <summary>Whether a step has gone wrong in a few cells, which shows that the problem is strongly nonlinear there.</summary>
    public bool HasBeenRepaired { get; private set; }

    /// <summary>Steps so far.</summary>
    public int Steps { get; private set; }

    public StepCounts Counts => new(Steps, linear.Iterations);

    /// <summary>F at the iterate.</summary>
    public double Value { get; private set; }

    /// <summary>The F that round-off alone would cause.</summary>
    public double Floor { get; private set; }

    /// <summary>The last step, with its ghosts.</summary>
    public double[] Step { get; }

    /// <summary>-R'ᵀR at the last linearisation, in its owned part. Empty before the first.</summary>
    public ReadOnlySpan<double> Descent => descent.AsSpan(0, functional.Drift > 0 ? space.OwnedSize : 0);

    /// <summary>The operator's diagonal.</summary>
    public double[] Diagonal
    {
        get
        {
            linear.Prepare();
            return linear.Diagonal;
        }
    }

    /// <summary>An energy has no residual to judge its steps by, and takes this F instead. Zero if not known yet.</summary>
    public double Reference { get; set; }

    /// <summary>How far the functional could still fall after the last minimisation.</summary>
    public double Left { get; private set; }

    /// <summary>How far the steps of the last minimisation have lowered it.</summary>
    public double Gained { get; private set; }

    /// <summary>When to give one solve up. Steps that are not damped converge soon, or not at all.</summary>
    public int MostSteps(SolverSettings settings) => Math.Min(settings.MaxNewtonSteps, problem.IsOfEnergy ? 30 : int.MaxValue);

    /// <summary>Evaluates F and its derivatives at the iterate.</summary>
    public double Linearize(State state)
    {
        using Phases.Scope phase = phases.Enter("assembly");
        Value = functional.Linearize(state, descent);
        ReadOnlySpan<double> owned = descent.AsSpan(0, space.OwnedSize);
        return Value = problem.IsOfEnergy && !double.IsFinite(space.World.Sum(Vectors.Dot(owned, owned))) ? double.NaN : Value;
    }

    /// <summary>Improves the iterate until more work would change it by less than a fraction of F^½.</summary>
    /// <param name="state">The iterate, already linearised.</param>
    /// <param name="target">The boundary values to reach.</param>
    /// <param name="tolerance">That fraction.</param>
    /// <param name="mostSteps">When to give up.</param>
    /// <exception cref="SolverException">It did not converge.</exception>
    public void Minimize(State state, double[] target, double tolerance, int mostSteps)
    {
        (floorOfStart, Left, Gained) = (0, 0, 0);
        Iterate(state, target, tolerance, mostSteps);
        if (!IsLinear && !problem.IsOfEnergy && VanishingFlux.Of(problem, state.Current, linear.Diagonal, Floor) is { } unknown)
            throw new SolverException($"Gauss-Newton ran to values of {unknown.Name} at which nothing flows");
    }

    /// <summary>Puts into <see cref="Step"/> the minimiser of F_lin that takes the iterate to the boundary values.</summary>
    /// <returns>What the step promises, how far F_lin could fall beyond that, and whether boundary values change.</returns>
    public (PredictedReduction Predicted, double Remaining, bool Lifts) Direction(
        double[] iterate, double[] target, double tolerance, double forcing)
    {
        linear.Prepare();
        Floor = RoundOff * space.World.Sum(Vectors.WeightedSquare(linear.Diagonal.AsSpan(0, space.OwnedSize), iterate));
        Floor = Math.Max(Floor, floorOfStart);
        double[] jumps = [.. target.Select((value, i) => value - iterate[boundary.Fixed[i]])];

        // Values carried over from a coarser mesh differ from their targets by round-off.
        double mismatch = boundary.OwnedFixed.Select((unknown, i) => linear.Diagonal[unknown] * jumps[i] * jumps[i]).Sum();
        bool lifts = space.World.Sum(mismatch) > Floor;
        double start = lifts ? Lift(jumps) : Value;
        (tolerance, forcing) = linear.MayMissModes ? (Probing * tolerance, 0) : (tolerance, forcing);
        LinearStep step = linear.Solve(descent, Step, decrease => Math.Max(
            Math.Max(0.5 * tolerance * tolerance * (problem.IsOfEnergy ? ScaleOf(decrease) : start - decrease), 0.25 * Floor),
            Math.Max(forcing * forcing, Cancellation) * decrease));
        for (int i = 0; i < jumps.Length; i++)
            Step[boundary.Fixed[i]] = jumps[i];
        space.UpdateGhosts(Step);
        Steps++;
        start = problem.IsOfEnergy ? step.Decrease : start;
        double noise = 2 * Math.Sqrt(start * Floor) + Floor + Cancellation * start;
        return (new PredictedReduction(start, step.Decrease, noise), step.Remaining, lifts);
    }

    /// <summary>Moves along <see cref="Step"/> as far as F falls, and linearises there.</summary>
    /// <returns>The search, and the fraction of the step that it took.</returns>
    /// <exception cref="SolverException">No fraction of the step helps.</exception>
    public (LineSearch Search, double Length) Advance(State state, PredictedReduction predicted, double tolerance)
    {
        // Of an energy only the slope is known, from which the trapezoidal rule gives its change.
        double Merit(double length) => Linearize(state) is var value && problem.IsOfEnergy && double.IsFinite(value)
            ? predicted.Start - length * (predicted.Decrease + Slope())
            : value;

        // A step that turns a slender body also stretches it. The next takes that back, where damping would need hundreds.
        var search = new LineSearch(state.Current, Step, predicted, Merit) { MayRise = problem.IsOfEnergy };
        bool repairs = Relaxation is not null && !IsLinear && state.Load >= 1;
        bool TryRepair(double allowed) => Relaxation!.TryRepair(state, Step, allowed);
        return (search, search.Advance(tolerance, repairs ? TryRepair : null));
    }

    /// <summary>(R'ᵀR')⁻¹ times a gradient, which is overwritten: the cheapest way for F to change that functional.</summary>
    /// <param name="gradient">The gradient.</param>
    /// <param name="allowed">The squared error in energy that may be left, given the squared energy so far.</param>
    public double[] Response(double[] gradient, Func<double, double> allowed)
    {
        double[] response = space.NewVector();
        foreach (DofMap held in space.Maps.Where(map => !problem.Fields.Contains(map.Field)))
            gradient.AsSpan(held.FirstOwned, held.OwnedSize).Clear();
        linear.Prepare();
        linear.Solve(gradient, response, allowed);
        space.UpdateGhosts(response);
        return response;
    }

    public void Dispose() => linear.Dispose();

    // How far F could still fall through further steps, given the last two decreases of F_lin and by how much F missed it.
    private static double LinearizationError(double decrease, double former, double surprise)
    {
        // Steps that shrink by a factor q add up to q / (1 - q) times the last.
        double factor = double.IsNaN(former) ? 0.5 : Math.Clamp(Math.Sqrt(decrease / former), 0.2, 0.95);
        double byContraction = decrease * Math.Pow(factor / (1 - factor), 2);

        // Where F follows F_lin closely, the terms that were left out are too small to lead much further.
        return surprise < 0.003 * decrease ? Math.Min(byContraction, 4 * surprise) : byContraction;
    }

    private void Iterate(State state, double[] target, double tolerance, int mostSteps)
    {
        (double former, double forcing) = (double.NaN, IsLinear ? 0 : LeastForcing);
        List<double> beforeDamping = [];
        for (int count = 0; count < mostSteps; count++)
        {
            phases.Step = new(count + 1, Math.Sqrt(Value));
            (PredictedReduction predicted, double remaining, bool lifts) = Direction(state.Current, target, tolerance, forcing);
            floorOfStart = count == 0 ? Floor : floorOfStart;
            (Reference, Left, Gained) = (ScaleOf(predicted.Decrease), remaining, Gained + predicted.Decrease);
            if (predicted.Decrease == 0 && !lifts)
                return;
            (LineSearch search, double length) = Advance(state, predicted, tolerance);
            HasBeenRepaired |= search.Repaired > 0;
            if (length < 1 && !lifts && !problem.IsOfEnergy && predicted.Decrease < PromiseAtAKink * Value)
                beforeDamping.Add(predicted.Start);
            else
                beforeDamping.Clear();
            if (beforeDamping.Count >= StepsAtAKink
                && beforeDamping[^StepsAtAKink] - Value <= Math.Max(0.1 * tolerance * tolerance, LeastGainAtAKink) * Value
                && space.World.Any(functional.Terms.Any(term => term.Term.Form.HasKinks)))
                return;
            if (length < 1)
            {
                (former, forcing) = (double.NaN, MostForcing);
                continue;
            }

            for (int i = 0; i < target.Length; i++)
                state.Current[boundary.Fixed[i]] = target[i];
            double surprise = search.Miss + predicted.Noise + search.Repaired;
            double missed = problem.IsSymmetrized ? double.PositiveInfinity : surprise;
            Left += IsLinear ? 0 : LinearizationError(predicted.Decrease, former, missed);
            double scale = problem.IsOfEnergy ? Reference : Value;
            if (Left <= tolerance * tolerance * scale + Floor || (Value <= Floor && !problem.IsOfEnergy))
                return;
            if (!lifts && !problem.IsOfEnergy && search.Repaired == 0 && surprise > 10 * predicted.Noise)
                search.Stretch();
            former = predicted.Decrease;
            forcing = IsLinear ? 0 : Math.Clamp(Math.Sqrt(surprise / predicted.Decrease) / 2, LeastForcing, MostForcing);
        }

        throw new SolverException($"Gauss-Newton did not converge in {mostSteps} steps");
    }

    private double ScaleOf(double decrease) => Reference > 0 ? Reference : FirstShare * decrease;

    // The descent along the step's free dofs.
    private double Slope() => space.World.Sum(
        Vectors.Dot(descent.AsSpan(0, space.OwnedSize), Step) - boundary.OwnedFixed.Sum(dof => descent[dof] * Step[dof]));

    // New boundary values enter through the linearised problem, which spreads them over the domain. Setting them outright
    // would strain the cells along the boundary more the finer they are.
    private double Lift(double[] jumps)
    {
        using Phases.Scope phase = phases.Enter("assembly");
        Array.Clear(Step);
        for (int i = 0; i < jumps.Length; i++)
            Step[boundary.Fixed[i]] = jumps[i];
        double[] product = new double[space.Size];
        functional.Apply(Step, product);
        ReadOnlySpan<double> owned = Step.AsSpan(0, space.OwnedSize);
        double change = space.World.Sum(Vectors.Dot(owned, product) - 2 * Vectors.Dot(owned, descent));
        Vectors.Add(descent, -1, product);
        return Math.Max(0, Value + change);
    }
}
