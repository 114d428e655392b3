using MathNet.Numerics;
using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Adaptivity;

public class AdaptiveRunTests
{
    // The reference is the run on one rank. The square and the cube start with fewer cells than seven ranks.
    [Theory]
    [InlineData(3)]
    [InlineData(7)]
    public void MeshesAndSixDigitsOfTheEstimatorAreTheSameOnAnyRanks(int ranks) => Ranks.Run(ranks, _ =>
    {
        Problem Tiny(int dimension) => OnUnitShape("heat", dimension, 1).Set("parameters.kappa", "1 + u^2").Set("parameters.f", 1)
            .Set("boundaries.left.u", "y^3").Set("boundaries.top.flux", "2*u").Set("refinement.mode", "adaptive");
        Problem[] problems = [Tiny(2), Tiny(3), Problem.Example("heat-lshape"), WithoutOmega("cook")];
        foreach (Problem problem in problems)
        {
            problem.Set("refinement.levels", 3).Set("solver.tolerance", 1e-6).Set("solver.linear", "amg");
            IReadOnlyList<LevelResult> levels = Solve(problem).Levels;
            if (Alone(problem) is not { } alone)
                continue;
            Assert.Equal(alone.Levels.Select(level => (level.Cells, level.Dofs)),
                levels.Select(level => (level.Cells, level.Dofs)));
            foreach ((LevelResult expected, LevelResult actual) in alone.Levels.Zip(levels))
                AssertWithin(5e-7, [expected.Estimator], [actual.Estimator]);
        }
    });

    // Uniform refinement has the rate 1/3 here at every order.
    [Fact]
    public void TheLShapeConvergesAtTheOptimalRateWithLevelCgSteps() => Ranks.Run(1, _ => Assert.All((int[])[1, 2, 3], order =>
    {
        IReadOnlyList<LevelResult> levels = Solve(Problem.Example("heat-lshape").Set("order", order).Set("refinement.theta", 0.5)
            .Adaptive(25_000).Set("refinement.leaps", false).Set("solver.linear", "amg")).Levels;
        LevelResult[] late = [.. levels.Where(level => level.Dofs > 2500)];
        double slope = Fit.Line(
            [.. late.Select(level => Math.Log(level.Dofs))], [.. late.Select(level => Math.Log(level.Estimator))]).B;
        Assert.InRange(-slope / (order / 2.0), 0.95, 1.25);
        Assert.InRange(late[^3..].Average(StepsPerSolve) / late[..3].Average(StepsPerSolve), 0, 1.3);
    }));
}
