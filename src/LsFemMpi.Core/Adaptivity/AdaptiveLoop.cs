using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>Solve, estimate, mark, refine (Dörfler, 1996), until the tolerance is met or the limits end it.</summary>
/// <remarks>All members are collective.</remarks>
internal sealed class AdaptiveLoop(RefinementSettings settings, LevelSolver solver, Refiner refiner, ILevelObserver observer)
{
    public Level Run(Level guess) => Continue(SolveAndEstimate(guess));

    /// <summary>Goes on from a level that is solved and estimated.</summary>
    public Level Continue(Level level)
    {
        while (!settings.IsMetBy(level.Estimate!) && refiner.MayRefine)
        {
            if (refiner.MarkAndRefine(level) is not { } refinement)
                break;
            solver.Release();
            level = SolveAndEstimate(refiner.Transfer(level, refinement));
        }

        return level;
    }

    private Level SolveAndEstimate(Level guess)
    {
        observer.Solving(guess);
        return observer.Solved(solver.Solve(guess));
    }
}
