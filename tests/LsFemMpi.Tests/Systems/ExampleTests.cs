using LsFemMpi.Adaptivity;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

public class ExampleTests
{
    // Two levels are enough to pass through every part of an example.
    [Fact]
    public void EveryExampleRunsWithoutAWarningAndRefinementHelps() => Ranks.Run(1, _ => Assert.All(Problem.ExampleNames, name =>
    {
        Problem problem = Problem.Example(name);
        bool refines = problem.Draft.Resolve().Study is { Time: null, Refinement.Mode: not RefinementMode.None };

        // One with a tolerance must reach it, so only the others are cut short.
        bool hasTolerance = problem.Draft.Resolve().Study.Refinement is { HasTolerance: true } or { HasGoals: true };
        RunResult result = Solve(refines && !hasTolerance ? problem.Set("refinement.levels", 2) : problem);
        Assert.Empty(result.Warnings);
        Assert.InRange(result.Levels[^1].RelativeEstimator, double.Epsilon, 1);
        if (refines)
            Assert.True(result.Levels[1].Estimator < result.Levels[0].Estimator);
    }));
}
