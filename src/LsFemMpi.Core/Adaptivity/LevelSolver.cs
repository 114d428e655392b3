using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Solves and estimates on one mesh after another. All members are collective.</summary>
internal sealed class LevelSolver(SolverSettings settings, Phases phases, Action<string> note) : IDisposable
{
    private readonly ErrorBound bound = new();
    private Domain? domain;
    private BoundaryValues? boundary;
    private GaussNewton? newton;
    private int extraDegree;
    private (int Newton, int Linear) counted;

    /// <summary>The functional that round-off alone would cause in the last solution.</summary>
    public double Floor { get; private set; }

    /// <summary>
    /// All that one solve hands on to the next, as checkpoints store it. A name may be missing from an older one.
    /// </summary>
    public Dictionary<string, double> Carried
    {
        get => new() { ["ritz"] = bound.Known, ["extra_degree"] = extraDegree, ["floor"] = Floor };
        private set
        {
            bound.Known = value.GetValueOrDefault("ritz", double.NaN);
            extraDegree = (int)value.GetValueOrDefault("extra_degree");
            Floor = value.GetValueOrDefault("floor");
        }
    }

    /// <summary>Takes up the state just after a level from a checkpoint was solved, and gives the level its estimate.</summary>
    public Level Resume(Level solved, Dictionary<string, double> carried)
    {
        Prepare(solved);
        Carried = carried;
        UseRule(solved);
        solved = Measure(solved);

        // Measuring takes the floor from the last solve, and here there has been none.
        Carried = carried;
        return solved;
    }

    /// <summary>The domain of the last level solved.</summary>
    public Domain Domain => domain!;

    /// <summary>The Gauss-Newton and linear steps since the last call.</summary>
    public (int Newton, int Linear) TakeCounts()
    {
        (int, int) counts = (counted.Newton + (newton?.Steps ?? 0), counted.Linear + (newton?.LinearIterations ?? 0));
        counted = (-newton?.Steps ?? 0, -newton?.LinearIterations ?? 0);
        return counts;
    }

    /// <summary>Minimises the functional, starting from the level's solution and overwriting it.</summary>
    /// <exception cref="SolverException">No minimum was found.</exception>
    public Level Solve(Level level)
    {
        Prepare(level);
        while (true)
        {
            double[] target = Start(level);
            LoadStepping.Minimize(newton!, boundary!, level.Fields, level.Moment, target, settings, note);
            level = Measure(level);

            // The estimate is taken with a finer rule. If the two disagree, the rule of the solve did not resolve the data.
            double mismatch = Math.Abs(Math.Sqrt(level.Estimate!.Functional) - Math.Sqrt(newton!.Value));
            double allowed =
                Math.Clamp(settings.Tolerance / 2, 0.005, 0.05) * Math.Sqrt(level.Estimate.Functional) + Math.Sqrt(Floor);
            if (mismatch <= allowed || newton.Degree == Quadrature.HighestDegree || extraDegree == 4)
                return level;
            extraDegree += 2;
            UseRule(level);
        }
    }

    /// <summary>Minimises F_lin at the level's solution, and gives F, that minimum and each cell's share of it.</summary>
    /// <remarks>
    /// F is taken with the boundary values in place: without them a first guess of zero would seem nearly right.
    /// </remarks>
    public (double Functional, double Linearized, double[] Indicators, Func<Level> TakeStep) Linearize(Level level)
    {
        Prepare(level);
        double[] target = Start(level);
        Forecast forecast = newton!.Direction(level.Solution, target, settings.Tolerance, 0).Forecast;
        double[]?[] fields = [level.Solution, level.Previous, newton.Step];
        double[] indicators;
        using (phases.Enter("estimate"))
            indicators = Estimate.LinearizedIndicators(domain!, fields, level.Moment, newton.Degree);
        return (forecast.Start, level.Space.World.Sum(indicators.Sum()), indicators, TakeStep);

        Level TakeStep()
        {
            Level next = level with { Solution = level.CopyOfSolution() };
            newton.Advance(next.Fields, next.Moment, forecast, settings.Tolerance);
            return Measure(next);
        }
    }

    /// <summary>Frees what was set up for the last mesh, to make room for the next.</summary>
    public void Dispose()
    {
        ReleaseNewton();
        (domain, boundary) = (null, null);
    }

    private void Prepare(Level level)
    {
        if (domain?.Space == level.Space && domain.Forms == level.Forms)
            return;
        Dispose();
        using Phases.Scope phase = phases.Enter("spaces");
        domain = new Domain(level.Space, level.Forms);
        boundary = domain.Constrain();
        extraDegree = Math.Max(0, extraDegree - 2);
        UseRule(level);
    }

    private void UseRule(Level level)
    {
        ReleaseNewton();
        using Phases.Scope phase = phases.Enter("assembly");
        int degree = Math.Min(2 * level.Space.Element.Order + extraDegree, Quadrature.HighestDegree);
        var functional = new Functional(level.Space, domain!.Terms, degree);
        var linear = LinearSolver.AsAsked(functional, boundary!, settings.Linear, bound, phases);
        newton = new GaussNewton(functional, boundary!, level.Forms.Model.IsLinear, linear, phases)
        {
            Relaxation = new LocalRelaxation(domain, boundary!, degree, phases),
        };
    }

    private void ReleaseNewton()
    {
        counted = TakeCounts();
        newton?.Dispose();
        newton = null;
    }

    // Linearises at the guess, and returns the boundary values.
    private double[] Start(Level level)
    {
        double[] target = boundary!.Evaluate(level.Moment, newton!.Step);
        if (double.IsFinite(newton.Linearize(level.Fields, level.Moment)))
            return target;
        NonFinite.Blame(domain!, level.Fields, level.Moment, newton.Degree, dataOnly: level.Estimate is not null);
        throw new SolverException("the equations are not finite at the solution carried over");
    }

    private Level Measure(Level level)
    {
        using Phases.Scope phase = phases.Enter("estimate");
        int degree = Math.Min(newton!.Degree + 2, Quadrature.HighestDegree);
        Estimate estimate = Estimate.Of(domain!, level.Fields, level.Moment, degree);
        Floor = newton.Floor;
        if (estimate.IsFinite)
            return level with { Estimate = estimate };
        NonFinite.Blame(domain!, level.Fields, level.Moment, degree, dataOnly: true);
        throw new SolverException("the equations are not finite somewhere at the solution that was found");
    }
}
