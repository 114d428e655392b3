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

    // A solid bends if its squared rotations are this many times its strains. Under the paper's functional its stiffness is
    // then too high by about that ratio times the squared relative estimator.
    private const double Bends = 20;
    private const double TooStiff = 0.1;

    // A large, smooth residual locks a solid too, unless its mesh has so few unknowns and refining it leaves only this share.
    private const long Coarse = 10_000;
    private const double Unlocked = 0.5;

    private const string Locks =
        "The answer is probably far too stiff: with omega given, slender parts lock. Leave it out, to have the weights chosen.";

    // An estimator this many times the solution shows that sigma has vanished, as it can where a law fades.
    private const double Meaningless = 30;

    /// <summary>The smooth part of F on the last level that was checked, which checkpoints keep.</summary>
    public double FormerSmooth { get; set; } = double.NaN;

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

        // The paper's minimum is asked for even where it locks, so only the last level is worth a warning.
        if (solved.Forms.Model.MayLock)
            return;
        using Phases.Scope phase = phases.Enter("estimate");
        double smooth = SmoothResidual.Of(solver.Domain, solved.Fields, solved.Moment);
        bool fell = smooth <= HardlyFell * FormerSmooth;
        FormerSmooth = smooth;
        if (fell || smooth <= MostlySmooth * estimate.Functional || FallsOnRefinement(solved, Stays * smooth))
            return;
        double relative = Math.Sqrt(estimate.Functional / estimate.Size);
        string share = relative < 1 ? $"{100 * relative:F1} % of" : "more than";
        throw new SolverException(
            $"Gauss-Newton stalled at an estimator of {share} the solution's size, which refinement does not lower");
    }

    /// <summary>Collective. Checks the level on which refinement ends.</summary>
    public void CheckLast(Level solved, LevelSolver solver)
    {
        if (!solved.Forms.Model.MayLock || solved.Estimate!.Functional <= solver.Floor)
            return;
        Spaces.Symbols symbols = solved.Forms.Model.Symbols;
        Formulas.Node[] gradient = symbols.Current.Gradient;
        double[] norms = solver.Domain.Integrate(
            [symbols.SumOfSquares(gradient), symbols.SumOfSquares(symbols.Symmetric(gradient))], solved.Fields);
        double ratio = norms[0] / norms[1];
        bool bendsTooLittle = ratio > Bends && ratio * solved.Estimate.Functional > TooStiff * solved.Estimate.Size;
        if (bendsTooLittle || HasLockedResidual(solved, solver))
            warn(Locks);
    }

    private bool HasLockedResidual(Level solved, LevelSolver solver)
    {
        Estimate estimate = solved.Estimate!;
        if (estimate.Functional <= Large * Large * estimate.Size)
            return false;
        using Phases.Scope phase = phases.Enter("estimate");
        double smooth = SmoothResidual.Of(solver.Domain, solved.Fields, solved.Moment);
        return smooth > MostlySmooth * estimate.Functional
            && (solved.Space.GlobalSize > Coarse || !FallsOnRefinement(solved, Unlocked * smooth));
    }

    private bool FallsOnRefinement(Level solved, double enough)
    {
        // The trial is not bound by the limits of refinement, only by the memory.
        (Mesh mesh, Spaces.Space space) = (solved.Mesh, solved.Space);
        (long cells, long dofs) = (mesh.World.Sum((long)mesh.CellCount) << mesh.Dimension, space.GlobalSize << mesh.Dimension);
        var trial = new Footprint(mesh.Dimension, space.Element.Order, space.Components, settings.Linear, cells, dofs);
        if (trial.Beyond(mesh.World) is not null)
        {
            warn("The residual may have stalled far from a solution, and there is not the memory for a finer mesh to tell.");
            return true;
        }

        using var solver = new LevelSolver(settings, phases, _ => { });
        try
        {
            Level finer = (solved with { Earlier = [] }).On(Bisection.RefineAll(solved.Mesh), solved.Space.Element.Order);
            finer = solver.Solve(finer with { Estimate = solved.Estimate });
            return finer.Estimate!.Functional <= solver.Floor
                || SmoothResidual.Of(solver.Domain, finer.Fields, finer.Moment) < enough;
        }
        catch (SolverException)
        {
            return false;
        }
    }
}
