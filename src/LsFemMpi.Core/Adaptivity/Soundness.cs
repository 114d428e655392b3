using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>Tells a solution from a mere stationary point of the functional, where Gauss-Newton stops just the same.</summary>
internal sealed class Soundness(SolverSettings settings, Phases phases, Action<string> warn)
{
    // A level is suspect if its estimator is this fraction of the solution, half of F is smooth, and that part hardly fell.
    private const double Large = 0.01;
    private const double HardlyFell = 0.8;
    private const double MostlySmooth = 0.5;

    // It has stalled if a uniform refinement then leaves this much of the smooth part.
    private const double Stays = 0.95;

    // An estimator this many times the solution shows that sigma has vanished, as it can where a law fades.
    private const double Meaningless = 30;

    private double formerSmooth = double.NaN;

    /// <summary>Collective. Checks the level that <paramref name="solver"/> has just solved.</summary>
    /// <exception cref="SolverException">The level is not near any solution.</exception>
    public void Check(Level solved, LevelSolver solver)
    {
        Estimate estimate = solved.Estimate!;
        if (estimate.Inverted > 0)
        {
            warn("det F <= 0 in part of the body: the material is turned inside out there, and the stress near it means nothing. "
                + "This happens at sharp corners on very fine meshes, and under loads that the material law cannot bear.");
        }

        if (solved.Forms.Model.IsLinear || estimate.Functional <= Math.Max(Large * Large * estimate.Size, solver.Floor))
            return;
        if (estimate.Functional > Meaningless * Meaningless * estimate.Size)
        {
            warn("On some level the estimator was many times the solution's size, so its answer means nothing. "
                + "If that is the last level, refine the mesh or give a first guess in initial.u.");
        }

        using Phases.Scope phase = phases.Enter("estimate");
        double smooth = SmoothResidual.Of(solver.Domain, solved.Fields, solved.Moment);
        bool fell = smooth <= HardlyFell * formerSmooth;
        formerSmooth = smooth;
        if (fell || smooth <= MostlySmooth * estimate.Functional || FallsOnRefinement(solved, smooth))
            return;

        // With the user's omega the functional is the paper's, whose minimum is asked for even where it locks.
        if (solved.Forms.Model is { System.IsSolid: true, HasAutomaticWeights: false })
        {
            warn("The residual does not fall under refinement, so the answer is probably far too stiff. "
                + "Leave out omega, to have the weights chosen.");
            return;
        }

        double relative = Math.Sqrt(estimate.Functional / estimate.Size);
        string share = relative < 1 ? $"{100 * relative:F1} % of" : "more than";
        throw new SolverException(
            $"Gauss-Newton stalled at an estimator of {share} the solution's size, which refinement does not lower");
    }

    private bool FallsOnRefinement(Level solved, double smooth)
    {
        using var solver = new LevelSolver(settings, phases, _ => { });
        try
        {
            Level finer = (solved with { Earlier = [] }).On(Bisection.RefineAll(solved.Mesh), solved.Space.Element.Order);
            finer = solver.Solve(finer with { Estimate = solved.Estimate });
            return finer.Estimate!.Functional <= solver.Floor
                || SmoothResidual.Of(solver.Domain, finer.Fields, finer.Moment) < Stays * smooth;
        }
        catch (SolverException)
        {
            return false;
        }
    }
}
