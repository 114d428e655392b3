using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Sizing;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Tells a solution from a mere stationary point of the functional, where Gauss-Newton stops just the same.</summary>
internal sealed class Stagnation(SolverSettings settings, Phases phases, Action<string> warn)
{
    // A level is suspect if its estimator is this fraction of the solution, half of F is smooth, and that part hardly fell.
    private const double Large = 0.01;
    private const double HardlyFell = 0.8;
    private const double MostlySmooth = 0.5;
    private const double MostlyRough = 0.9;

    // It has stalled if a uniform refinement then leaves this much of the smooth part.
    private const double Stays = 0.95;

    // An estimator this many times the solution shows that the flux has vanished, as it can where a law fades.
    private const double Meaningless = 30;

    /// <summary>The smooth part of F on the last level that was checked, which checkpoints keep.</summary>
    public double FormerSmooth { get; set; } = double.NaN;

    /// <summary>Collective. Checks a level that has just been solved.</summary>
    /// <exception cref="SolverException">The level is not near any solution.</exception>
    public void Check(Level solved, Domain domain)
    {
        Estimate estimate = solved.Estimate!;
        if (solved.Model.IsLinear || !IsLarge(estimate))
            return;
        if (estimate.Functional > Meaningless * Meaningless * estimate.Size)
        {
            warn("On some level the estimator was many times the solution's size, so its answer means nothing. "
                + $"If that is the last level, refine the mesh or give a first guess in initial.{solved.Model.Primary.Name}.");
        }

        // The minimum is asked for even where it locks, so only the last level is worth a warning.
        if (Locking.Candidates(solved.Model).Any())
            return;
        (double smooth, double former) = (Smooth(solved, domain), FormerSmooth);
        FormerSmooth = smooth;
        if (smooth <= HardlyFell * former || smooth <= MostlySmooth * estimate.Minimized
            || FallsOnRefinement(solved, Stays * smooth))
            return;
        throw NoSolution(smooth / estimate.Size);
    }

    /// <summary>The failure for a smooth residual that stays, given its square over that of the solution's size.</summary>
    public static SolverException NoSolution(double squared) => new(
        "there seems to be no solution: Gauss-Newton stalled at a smooth residual of "
        + $"{(squared < 1 ? $"{100 * Math.Sqrt(squared):0.##} % of" : "more than")} the solution's size, "
        + "which refinement does not lower")
    {
        Remedy = "A source may outgrow what can leave the body, or resonate with it: try a smaller load. If a solution lies far "
            + "from the first guess, give a nearer one in [initial].",
    };

    /// <summary>Collective. The smooth part of F if F is large and mostly that, else null.</summary>
    public double? LargeSmoothPart(Level solved, Domain domain) =>
        IsLarge(solved.Estimate!) && Smooth(solved, domain) is var smooth && smooth > MostlySmooth * solved.Estimate!.Minimized
            ? smooth
            : null;

    /// <summary>Collective. Whether the smooth part of F is below some value after a trial refinement of every cell.</summary>
    public bool FallsOnRefinement(Level solved, double enough)
    {
        // The trial is not bound by the limits of refinement, only by the memory.
        (Mesh mesh, Space space) = (solved.Mesh, solved.Space);
        (long cells, long dofs) = (mesh.World.Sum((long)mesh.CellCount) << mesh.Dimension, space.GlobalSize << mesh.Dimension);
        if (new Footprint(mesh.Dimension, space.Order, space.Fields, settings.Linear, cells, dofs).Beyond(mesh.World) is not null)
        {
            warn("The residual may have stalled far from a solution, and there is not the memory for a finer mesh to tell.");
            return true;
        }

        using var solver = new LevelSolver(settings, phases, _ => { });
        try
        {
            Level finer = (solved with { Earlier = [] }).On(Bisection.RefineAll(mesh), space.Order);
            finer = solver.Solve(finer with { Estimate = solved.Estimate });
            return finer.Estimate!.Functional <= finer.Estimate.Floor
                || SmoothResidual.Of(solver.Domain, finer.State with { Weights = solved.State.Weights }) < enough;
        }
        catch (SolverException)
        {
            return false;
        }
    }

    // While data are not resolved, what the rule sees of them need not have a solution, and a finer mesh may see more.
    private static bool IsLarge(Estimate estimate) =>
        estimate is { Unseen: 0, Narrow: null or { Share: < MostlyRough } }
        && estimate.Functional > Math.Max(Large * Large * estimate.Size, estimate.Floor);

    private double Smooth(Level solved, Domain domain)
    {
        using Phases.Scope phase = phases.Enter("estimate");
        return SmoothResidual.Of(domain, solved.State);
    }
}
