using LsFemMpi.Meshes;
using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>Solve, estimate, mark, refine (Dörfler, 1996), until the tolerances are met or the limits end it.</summary>
/// <remarks>All members are collective.</remarks>
internal sealed class AdaptiveLoop(Targets targets, LevelSolver solver, Refiner refiner, ILevelObserver observer)
{
    public Level Run(Level guess) => Continue(SolveAndEstimate(guess));

    /// <summary>Goes on from a level that is solved and estimated.</summary>
    public Level Continue(Level level)
    {
        while (targets.DemandOn(level) is { } demand && refiner.MayRefine)
        {
            if (refiner.Leap(level, demand, mayGoFar: solver.Caution == 0) is var (far, levels))
                level = TryLeap(level, far, levels);
            else if (refiner.Refine(level, refiner.Mark(level, demand.Indicators), targets.Limits.MaxDofs) is { } refinement)
                level = SolveAndEstimate(Transfer(level, refinement));
            else
                break;
        }

        return level;
    }

    private Level Transfer(Level level, Refinement refinement)
    {
        solver.Release();
        return refiner.Transfer(level, refinement);
    }

    private Level SolveAndEstimate(Level guess, bool mayDropEnergy = true)
    {
        observer.Solving(guess);
        return observer.Solved(solver.Solve(guess, mayDropEnergy));
    }

    // What cannot be reached at once may still be reached level by level.
    private Level TryLeap(Level level, Refinement refinement, int levels)
    {
        bool mayRetreat = solver.Caution == 0;
        refiner.Meshes += levels - 1;
        try
        {
            return SolveAndEstimate(Transfer(level, refinement), mayDropEnergy: !mayRetreat);
        }
        catch (SolverException) when (mayRetreat)
        {
            refiner.Meshes -= levels;
            return solver.Resume(level, solver.Memory with { Caution = 2 * levels });
        }
    }
}
