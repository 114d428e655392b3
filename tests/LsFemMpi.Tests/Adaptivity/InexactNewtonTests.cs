using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Adaptivity;

public class InexactNewtonTests
{
    [Theory]
    [InlineData(0.5, 1)]
    [InlineData(0.8, 3)]
    public void ItMeetsItsForcingTermsAndTheToleranceOnTheLShape(double factor, int ranks) => Ranks.Run(ranks, (_, tau) =>
    {
        const double Tolerance = 5e-3;
        RunResult result = Solve(Inexact("heat-lshape")
            .Set("refinement.tau", tau).Set("refinement.tolerance", Tolerance).Set("refinement.max_dofs", 1e6));
        Assert.InRange(result.Levels[^1].Estimator, 0, Tolerance);
        Assert.InRange(result.Levels[^1].Dofs, 0, 40_000);
        Assert.Equal(-0.33125, result.Probes["corner"][0], 1e-3);
        Assert.All(result.Levels.Zip(result.Levels.Skip(1)), pair => Assert.True(pair.First.Dofs < pair.Second.Dofs));

        // The first guess is far off, so the first step needs no finer mesh.
        IReadOnlyList<NewtonStepResult> steps = result.NewtonSteps;
        Assert.Equal((257, tau), (steps[0].Dofs, steps[0].Forcing));
        Assert.Equal(result.Levels[^1].Dofs, steps[^1].Dofs);
        Assert.All(steps, step => Assert.InRange(
            Math.Sqrt(step.LinearizedFunctional), 0, Math.Max(step.Forcing * Math.Sqrt(step.Functional), Tolerance)));
        Assert.All(steps.Zip(steps.Skip(1)), pair => Assert.Equal(
            1, Math.Min(tau * pair.First.Forcing, Math.Sqrt(pair.Second.Functional)) / pair.Second.Forcing, 0.01));
    }, factor);

    [Fact]
    public void LimitsEndItWithASolvedLevel() => Ranks.Run(2, _ =>
    {
        RunResult single = Solve(Inexact("relu-lshape").Set("refinement.levels", 1));
        Assert.Equal(0.3533, Assert.Single(single.Levels).Estimator, 2e-3);
        RunResult cook = Solve(Inexact("cook").Set("refinement.max_dofs", 6000));
        Assert.InRange(cook.Levels[^1].Dofs, 3000, 6000);
        AssertClose([-3.40, 4.03], cook.Probes["tip"], 0.05);

        Problem tooStrict = Inexact("heat-lshape").Set("refinement.tolerance", 1e-6).Set("refinement.max_dofs", 2000);
        using Solution solution = Simulation.Run(tooStrict, Ranks.Runtime.World);
        Assert.Equal(RunStatus.ToleranceNotReached, solution.Result.Status);
    });

    [Fact]
    public void TheToleranceCoversTheBoundaryOscillation() => Ranks.Run(1, _ =>
    {
        // The data vanish at all nodes of the first mesh, where F is therefore zero.
        RunResult result = Solve(OnUnitShape("heat", 2, 2).Set("order", 1).Set("boundaries.all.u", "sin(2*pi*x)")
            .Set("refinement.mode", "inexact-newton").Set("refinement.tolerance", 0.5));
        Assert.InRange(double.Hypot(result.Levels[^1].Estimator, result.Levels[^1].Oscillation), 0.1, 0.5);
        Assert.InRange(result.NewtonSteps.Count, 1, 5);
    });

    private static Problem Inexact(string example) => Problem.Example(example).Set("refinement.mode", "inexact-newton");
}
