using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Minimises a level's <see cref="DiscreteProblem.Stages"/> in turn. All members are collective.</summary>
internal sealed class Stages : IDisposable
{
    /// <summary>The most that a model has: its plain unknowns, and a solid's displacement and stress.</summary>
    public const int Most = 3;

    private const int MostSweeps = 30;

    // The energy is minimised before the level's F is known. That is taken as this share of the level's before.
    private const double ExpectedShare = 0.1;

    private readonly Domain domain;
    private readonly SolverSettings asked;
    private readonly GaussNewton[] stages;
    private double share = 1;

    /// <param name="domain">The level's domain.</param>
    /// <param name="degree">That of the quadrature rule.</param>
    /// <param name="settings">The user's.</param>
    /// <param name="bounds">What earlier levels found of each stage's spectrum.</param>
    /// <param name="phases">The clock.</param>
    public Stages(Domain domain, int degree, SolverSettings settings, ErrorBound[] bounds, Phases phases)
    {
        (this.domain, asked, Degree) = (domain, settings, degree);
        stages =
        [
            .. DiscreteProblem.Stages(domain, domain.Model.Unknowns, degree).Select((problem, index) =>
                new GaussNewton(problem, LinearSolver.AsAsked(problem, settings.Linear, bounds[index], phases), phases)
                {
                    Relaxation = domain.Model.UsesEnergy ? null : new LocalRelaxation(domain, problem.Boundary, degree, phases),
                }),
        ];
    }

    public int Degree { get; }

    /// <summary>In the order in which they are solved.</summary>
    public IReadOnlyList<GaussNewton> All => stages;

    /// <summary>The one stage of a model without an energy.</summary>
    public GaussNewton Only => stages.Single();

    /// <summary>F at the last iterate.</summary>
    public double Value => stages.Sum(stage => stage.Value);

    /// <summary>See <see cref="GaussNewton.Floor"/>.</summary>
    public double Floor => stages.Sum(stage => stage.Floor);

    public bool HasBeenRepaired => Array.Exists(stages, stage => stage.HasBeenRepaired);

    public StepCounts Counts => stages.Aggregate(default(StepCounts), (sum, stage) => sum + stage.Counts);

    /// <summary>The stage in which a field varies.</summary>
    public GaussNewton For(Field field) => Array.Find(stages, stage => stage.Problem.Fields.Contains(field))!;

    /// <summary>Overwrites the level's solution.</summary>
    /// <param name="level">The level, with the estimate of the one before it, if any.</param>
    /// <param name="hasNewLoad">False if only the mesh is new, which is no reason to apply the load in steps.</param>
    /// <param name="note">Tells the user.</param>
    /// <param name="tightening">A factor on the user's tolerance.</param>
    /// <exception cref="SolverException">No minimum was found.</exception>
    public void Minimize(Level level, bool hasNewLoad, Action<string> note, double tightening = 1)
    {
        // The tolerance is a fraction of the estimator, which is as far below F as it was the last time.
        share = ShareOf(level.Estimate);
        SolverSettings settings = asked with { Tolerance = asked.Tolerance * tightening * Math.Sqrt(share) };
        GaussNewton? energy = Array.Find(stages, stage => stage.Problem.IsOfEnergy);
        Unknown? solid = energy?.Problem.Unknowns[0];
        energy?.Reference = ExpectedShare * (level.Estimate?.Unknowns[solid!.Index].Functional ?? 0) / share
            * level.State.Weights.DefaultIfEmpty(1).ElementAt(solid!.Index);
        bool feedsBack = solid is not null && level.Model.Unknowns.Any(other => level.Model.Feels(other, solid));
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            foreach (GaussNewton stage in stages)
            {
                if (stage == energy && !hasNewLoad)
                    stage.Minimize(level.State, Start(stage, level), settings.Tolerance, stage.MostSteps(settings));
                else
                    LoadStepping.Minimize(stage, level.State, Start(stage, level), settings, note);
                CentreFreeMotions(stage, level);
            }

            double Allowed(GaussNewton stage) => settings.Tolerance * settings.Tolerance * stage.Value + Floor;
            bool isUnsettled = feedsBack && (sweep == 0 || stages[0].Gained > Allowed(stages[0]));
            if (energy is null || (energy.Left <= Allowed(stages[^1]) && !isUnsettled))
                return;
            energy.Reference = stages[^1].Value / 2 + Floor;
        }

        throw new SolverException($"the solid and the other fields did not settle in {MostSweeps} turns");
    }

    /// <summary>Whether the last minimisation left no more than the tolerance allows of the estimator that followed.</summary>
    public bool IsAccurateFor(Estimate estimate) => ShareOf(estimate) > share / 2
        || stages.Sum(stage => stage.Left) <= asked.Tolerance * asked.Tolerance * estimate.Functional + Floor;

    /// <summary>Linearises a stage at the guess, and returns its boundary values.</summary>
    public double[] Start(GaussNewton stage, Level level)
    {
        double[] target = stage.Problem.Boundary.Evaluate(level.State.Time, stage.Step);
        CentreFreeMotions(stage, level);
        if (double.IsFinite(stage.Linearize(level.State)))
            return target;
        NonFinite.Blame(domain, level.State, Degree, dataOnly: level.Estimate is not null);
        throw new SolverException("the equations are not finite at the solution carried over");
    }

    public void Dispose() => Array.ForEach(stages, stage => stage.Dispose());

    private static double ShareOf(Estimate? estimate) =>
        estimate is { Functional: > 0 } ? Math.Min(1, estimate.Functional / estimate.Minimized) : 1;

    // Steps keep the means, but a guess and new boundary values do not.
    private static void CentreFreeMotions(GaussNewton stage, Level level)
    {
        if (stage.Problem.MeanZero is not { } projection)
            return;
        projection.Project(level.State.Current);
        level.Space.UpdateGhosts(level.State.Current);
    }
}
