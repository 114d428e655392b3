using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Minimises the functional on one mesh by damped Gauss-Newton steps. All members are collective.</summary>
internal sealed class GaussNewton : IDisposable
{
    // Rounding the unknowns alone leaves a functional of about this times the sum of diagonal * unknown^2.
    private const double RoundOff = 4e-30;

    // Far from the solution, a step need only be solved to this fraction of its length.
    private const double Forcing = 0.05;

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
        double former = double.NaN;
        for (int count = 0; count < mostSteps; count++)
        {
            phases.Step = new(count + 1, Math.Sqrt(Value));
            (double start, LinearStep step, bool lifts) = Direction(fields[0]!, target, tolerance, IsLinear ? 0 : Forcing);
            if (step.Decrease == 0 && !lifts)
                return;
            double length = Search(fields, moment, start, step.Decrease);
            if (length < 1)
            {
                former = double.NaN;
                continue;
            }

            for (int i = 0; i < target.Length; i++)
                fields[0]![boundary.Fixed[i]] = target[i];

            // Steps that shrink by a factor q add up to q / (1 - q) times the last.
            double size = Math.Sqrt(step.Decrease);
            double factor = IsLinear ? 0 : double.IsNaN(former) ? 0.5 : Math.Clamp(size / former, 0.2, 0.95);
            double left = Math.Sqrt(step.Remaining) + size * factor / (1 - factor);
            if (Environment.GetEnvironmentVariable("DBG") is not null && space.World.IsRoot)
                Console.Error.WriteLine($"  gn {count} F={Math.Sqrt(Value):G4} step={size:G3} rem={Math.Sqrt(step.Remaining):G3} its={linear.Iterations} floor={Math.Sqrt(Floor):G2}");
            if (left * left <= tolerance * tolerance * Value + Floor || Value <= Floor)
                return;
            former = size;
        }

        throw new SolverException($"Gauss-Newton did not converge in {mostSteps} steps");
    }

    /// <summary>Puts into <see cref="Step"/> the minimiser of F_lin that takes the iterate to the boundary values.</summary>
    /// <returns>F_lin with only the boundary values changed, what the solve made of that, and whether any did change.</returns>
    public (double Start, LinearStep Step, bool Lifts) Direction(double[] iterate, double[] target, double tolerance, double forcing)
    {
        linear.Prepare();
        Floor = RoundOff * space.World.Sum(Vectors.WeightedSquare(linear.Diagonal.AsSpan(0, space.OwnedSize), iterate));
        double[] jumps = [.. target.Select((value, i) => value - iterate[boundary.Fixed[i]])];
        bool lifts = space.World.Any(Array.Exists(jumps, jump => jump != 0));
        double start = lifts ? Lift(jumps) : Value;
        LinearStep step = linear.Solve(descent, Step, decrease => Math.Max(
            Math.Max(0.5 * tolerance * tolerance * (start - decrease), 0.25 * Floor), Math.Max(forcing * forcing, Cancellation) * decrease));
        for (int i = 0; i < jumps.Length; i++)
            Step[boundary.Fixed[i]] = jumps[i];
        space.UpdateGhosts(Step);
        Steps++;
        return (start, step, lifts);
    }

    /// <summary>Moves along <see cref="Step"/> as far as F falls, linearises there, and returns the fraction taken.</summary>
    /// <exception cref="SolverException">No fraction of the step helps.</exception>
    public double Search(double[]?[] fields, Moment moment, double start, double decrease)
    {
        double noise = 2 * Math.Sqrt(start * Floor) + Floor + Cancellation * start;
        (double length, double taken) = (1, 0);
        for (int halving = 0; halving <= MostHalvings; halving++, length /= 2)
        {
            Vectors.Add(fields[0], length - taken, Step);
            taken = length;
            if (Linearize(fields, moment) <= start - SufficientDecrease * length * decrease + noise)
                return length;
            if (Environment.GetEnvironmentVariable("DBG") is not null && space.World.IsRoot)
                Console.Error.WriteLine($"  halve {length} F={Math.Sqrt(Value):G4} start={Math.Sqrt(start):G4} dec={Math.Sqrt(decrease):G4} its={linear.Iterations}");
        }

        throw new SolverException("Gauss-Newton found no step that lowers the functional");
    }

    public void Dispose() => linear.Dispose();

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
