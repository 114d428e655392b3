using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Minimises the functional on one mesh by damped Gauss-Newton steps. All members are collective.</summary>
internal sealed class GaussNewton : IDisposable
{
    // Rounding the unknowns alone leaves a functional of about this times the sum of diagonal * unknown^2.
    private const double RoundOff = 4e-30;

    // A step is solved to a fraction of its length between these, the larger the less linear the last step proved.
    private const double LeastForcing = 0.015;
    private const double MostForcing = 0.1;

    // Below this fraction of its start, F_lin is lost in the cancellation from which it is known.
    private const double Cancellation = 1e-13;

    private const double SufficientDecrease = 1e-4;
    private const int MostHalvings = 40;

    private readonly Functional functional;
    private readonly BoundaryValues boundary;
    private readonly LinearSolver linear;
    private readonly Phases phases;
    private readonly Space space;
    private readonly double[] descent;

    // How far a repair lowered F in the last search.
    private double repaired;

    public GaussNewton(Functional functional, BoundaryValues boundary, bool isLinear, LinearSolver linear, Phases phases)
    {
        (this.functional, this.boundary, this.linear, this.phases) = (functional, boundary, linear, phases);
        (space, IsLinear) = (functional.Space, isLinear);
        (descent, Step) = (space.NewVector(), space.NewVector());
    }

    /// <summary>The degree of the quadrature rule.</summary>
    public int Degree => functional.Degree;

    /// <summary>Whether the Jacobian does not depend on the iterate.</summary>
    public bool IsLinear { get; }

    /// <summary>What may repair a step that fails in a few cells.</summary>
    public LocalRelaxation? Relaxation { get; init; }

    /// <summary>Steps so far.</summary>
    public int Steps { get; private set; }

    public int LinearIterations => linear.Iterations;

    /// <summary>F at the iterate.</summary>
    public double Value { get; private set; }

    /// <summary>The F that round-off alone would cause.</summary>
    public double Floor { get; private set; }

    /// <summary>The last step, with its ghosts.</summary>
    public double[] Step { get; }

    /// <summary>Evaluates F and its derivatives at the first of the fields.</summary>
    public double Linearize(double[]?[] fields, Moment moment)
    {
        using Phases.Scope phase = phases.Enter("assembly");
        return Value = functional.Linearize(fields, moment, descent);
    }

    /// <summary>Improves the first of the fields until more work would change it by less than a fraction of F^½.</summary>
    /// <param name="fields">The fields, already linearised.</param>
    /// <param name="moment">The time and the load.</param>
    /// <param name="target">The boundary values to reach.</param>
    /// <param name="tolerance">That fraction.</param>
    /// <param name="mostSteps">When to give up.</param>
    /// <exception cref="SolverException">It did not converge.</exception>
    public void Minimize(double[]?[] fields, Moment moment, double[] target, double tolerance, int mostSteps)
    {
        (double former, double forcing) = (double.NaN, IsLinear ? 0 : LeastForcing);
        for (int count = 0; count < mostSteps; count++)
        {
            phases.Step = new(count + 1, Math.Sqrt(Value));
            (double start, LinearStep step, bool lifts) = Direction(fields[0]!, target, tolerance, forcing);
            if (step.Decrease == 0 && !lifts)
                return;
            if (Search(fields, moment, start, step.Decrease, tolerance) < 1)
            {
                (former, forcing) = (double.NaN, MostForcing);
                continue;
            }

            for (int i = 0; i < target.Length; i++)
                fields[0]![boundary.Fixed[i]] = target[i];
            double surprise = Math.Abs(Value - (start - step.Decrease)) + Noise(start) + repaired;
            double left = step.Remaining + (IsLinear ? 0 : LinearizationError(step.Decrease, former, surprise));
            if (left <= tolerance * tolerance * Value + Floor || Value <= Floor)
            {
                if (!IsLinear && Escape.Happened(space, boundary, fields[0]!, linear.Diagonal, Floor))
                    throw new SolverException("Gauss-Newton ran to values of u at which nothing flows");
                return;
            }

            if (!lifts && repaired == 0 && surprise > 10 * Noise(start))
                Stretch(fields, moment, start, step.Decrease);
            former = step.Decrease;
            forcing = IsLinear ? 0 : Math.Clamp(Math.Sqrt(surprise / step.Decrease) / 2, LeastForcing, MostForcing);
        }

        throw new SolverException($"Gauss-Newton did not converge in {mostSteps} steps");
    }

    /// <summary>Puts into <see cref="Step"/> the minimiser of F_lin that takes the iterate to the boundary values.</summary>
    /// <returns>F_lin with only the boundary values changed, what the solve made of that, and whether any did change.</returns>
    public (double Start, LinearStep Step, bool Lifts) Direction(
        double[] iterate, double[] target, double tolerance, double forcing)
    {
        linear.Prepare();
        Floor = RoundOff * space.World.Sum(Vectors.WeightedSquare(linear.Diagonal.AsSpan(0, space.OwnedSize), iterate));
        double[] jumps = [.. target.Select((value, i) => value - iterate[boundary.Fixed[i]])];

        // Values carried over from a coarser mesh differ from their targets by round-off.
        double mismatch = boundary.OwnedFixed.Select((unknown, i) => linear.Diagonal[unknown] * jumps[i] * jumps[i]).Sum();
        bool lifts = space.World.Sum(mismatch) > Floor;
        double start = lifts ? Lift(jumps) : Value;
        LinearStep step = linear.Solve(descent, Step, decrease => Math.Max(
            Math.Max(0.5 * tolerance * tolerance * (start - decrease), 0.25 * Floor),
            Math.Max(forcing * forcing, Cancellation) * decrease));
        for (int i = 0; i < jumps.Length; i++)
            Step[boundary.Fixed[i]] = jumps[i];
        space.UpdateGhosts(Step);
        Steps++;
        return (start, step, lifts);
    }

    /// <summary>Moves along <see cref="Step"/> as far as F falls, linearises there, and returns the fraction taken.</summary>
    /// <exception cref="SolverException">No fraction of the step helps.</exception>
    public double Search(double[]?[] fields, Moment moment, double start, double decrease, double tolerance)
    {
        Vectors.Add(fields[0], 1, Step);
        Linearize(fields, moment);
        Repair(fields, moment, start, decrease, tolerance);
        (double length, double taken) = (1, 1);
        for (int halving = 0; halving <= MostHalvings; halving++, length /= 2)
        {
            if (length < 1)
            {
                Vectors.Add(fields[0], length - taken, Step);
                Linearize(fields, moment);
            }

            taken = length;
            if (Value <= start - SufficientDecrease * length * decrease + Noise(start))
                return length;
        }

        throw new SolverException("Gauss-Newton found no step that lowers the functional");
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

    // A repair is kept only if the whole step then stands.
    private void Repair(double[]?[] fields, Moment moment, double start, double decrease, double tolerance)
    {
        repaired = 0;
        (double before, double allowed) = (Value, tolerance * tolerance * (start - decrease));
        bool wasExpected = Math.Abs(Value - (start - decrease)) <= allowed / 4 + 10 * Noise(start);
        if (Relaxation is null || IsLinear || moment.Load < 1 || wasExpected)
            return;
        double[] stepped = [.. fields[0]!];
        if (!Relaxation.TryRepair(fields, Step, moment, allowed / 20))
            return;
        if (Linearize(fields, moment) <= start - SufficientDecrease * decrease && !(Value > before))
        {
            repaired = before - Value < decrease ? before - Value : decrease;
            return;
        }

        stepped.CopyTo(fields[0]!, 0);
        Linearize(fields, moment);
    }

    private double Noise(double value) => 2 * Math.Sqrt(value * Floor) + Floor + Cancellation * value;

    // Gauss-Newton leaves out the residual's curvature, and so can fall short or overshoot step after step. The parabola
    // through what is known of F shows that, and moving to its vertex costs far less than another solve.
    private void Stretch(double[]?[] fields, Moment moment, double start, double decrease)
    {
        double reached = Value;
        double length = 1 / Math.Max(2 - (start - reached) / decrease, 0.25);
        if (length is > 0.8 and < 1.25)
            return;
        Vectors.Add(fields[0], length - 1, Step);
        if (Linearize(fields, moment) < reached)
            return;
        Vectors.Add(fields[0], 1 - length, Step);
        Linearize(fields, moment);
    }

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
