using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Solves for one unknown after another with the rest held: nonlinear block Gauss-Seidel.</summary>
/// <remarks>That needs no weights between the unknowns, and so shows their sizes, from which those weights are chosen.</remarks>
internal static class FieldSweep
{
    private const int Sweeps = 2;
    private const double Tolerance = 0.5;
    private const int MostSteps = 20;

    /// <summary>Collective. Improves the iterate as far as that goes, and returns the Gauss-Newton and CG steps.</summary>
    public static StepCounts Run(Domain domain, State state, Phases phases)
    {
        Model model = domain.Model;
        Unknown[] order = [.. model.Unknowns.OrderBy(unknown => model.Unknowns.Count(other => model.Feels(unknown, other)))];
        HashSet<Unknown> stale = [.. order];
        StepCounts counts = default;
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (Unknown unknown in order.Where(stale.Remove))
            {
                State alone = state with { Weights = model.WeightsForAlone(unknown) };
                foreach (DiscreteProblem stage in DiscreteProblem.Stages(domain, [unknown], 2 * domain.Space.Order))
                    counts += Solve(stage, alone, phases);
                stale.UnionWith(order.Where(other => model.Feels(other, unknown)));
            }
        }

        return counts;
    }

    private static StepCounts Solve(DiscreteProblem problem, State state, Phases phases)
    {
        using var newton = new GaussNewton(problem, LinearSolver.WithMultigrid(problem, phases), phases);
        double[] target = problem.Boundary.Evaluate(state.Time, newton.Step), before = [.. state.Current];
        try
        {
            if (double.IsFinite(newton.Linearize(state)))
                newton.Minimize(state, target, Tolerance, MostSteps);
        }
        catch (SolverException)
        {
            // Alone it may have no solution. The solve of all unknowns together decides that.
            before.CopyTo(state.Current, 0);
        }

        return newton.Counts;
    }
}
