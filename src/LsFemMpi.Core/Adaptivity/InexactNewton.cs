using LsFemMpi.Parallel;

namespace LsFemMpi.Adaptivity;

/// <summary>The paper's Algorithms 3 and 4: each Newton step refines the mesh until F_lin is a set fraction of F.</summary>
internal sealed class InexactNewton(Study study, LevelSolver solver, Refiner refiner, RunRecord record, Action<string> note)
{
    /// <summary>Collective. Takes steps until F meets the tolerance or the limits end refinement.</summary>
    /// <param name="level">The first iterate.</param>
    /// <param name="first">The step to begin with, in a resumed run.</param>
    /// <param name="finish">Reports the last iterate on a mesh that is about to be refined, and gives it back.</param>
    /// <returns>The last iterate, which is still to be solved to the end and reported.</returns>
    public Level Iterate(Level level, InexactStep? first, Func<Level, InexactStep, Level> finish)
    {
        double forcing = first?.Forcing ?? study.Refinement.Tau;
        bool isReported = true;
        for (int count = first?.Count ?? 0; count < study.Solver.MaxNewtonSteps; count++)
        {
            try
            {
                (double value, double linearized, double[] indicators, Func<Level> takeStep) = solver.Linearize(level);
                bool IsEnough() => Math.Sqrt(linearized) <= Math.Max(forcing * Math.Sqrt(value), refiner.Goal(level.Estimate));
                while (!IsEnough() && refiner.Next(level, indicators) is { } refinement)
                {
                    level = refiner.Carry(isReported ? level : finish(level, new(count, forcing)), refinement);
                    isReported = true;
                    (value, linearized, indicators, takeStep) = solver.Linearize(level);
                }

                bool isExhausted = !IsEnough();
                (level, isReported) = (takeStep(), false);
                record.AddNewtonStep(new NewtonStepResult(level.Space.GlobalSize, forcing, value, linearized));

                // F_lin does not see the boundary oscillation, so that is left to the adaptive loop.
                double estimator = Math.Sqrt(level.Estimate!.Functional);
                if (isExhausted || estimator <= refiner.Goal(level.Estimate))
                    break;
                forcing = Math.Min(study.Refinement.Tau * forcing, estimator);
            }
            catch (SolverException failure)
            {
                // A solve on a fixed mesh can still step the load.
                note($"In an inexact Newton step, {failure.Message}. Going on as refinement.mode = \"adaptive\" does.");
                break;
            }
        }

        return level;
    }
}
