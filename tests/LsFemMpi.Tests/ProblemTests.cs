using LsFemMpi.Tests.Problems;

namespace LsFemMpi.Tests;

public class ProblemTests
{
    [Fact]
    public void AProblemBuiltInCodeEqualsItsFile()
    {
        double[] tip = [1, 0.5];
        Problem built = new Problem("beam")
            .Set("system", "elasticity").Set("order", 3).Set("mesh.shape", "square").Set("exact.overkill", true)
            .Set("parameters.mu", 0.25).Set("parameters.A", [tip, tip]).Set("probes.tip", tip)
            .Set("boundaries.left.u", [0, "free"]);
        Problem parsed = Problem.Parse("""
            system = "elasticity"
            order = 3
            mesh.shape = "square"
            exact.overkill = true
            parameters.mu = 0.25
            parameters.A = [[1, 0.5], [1, 0.5]]
            probes.tip = [1, 0.5]
            boundaries.left.u = [0, "free"]
            """);
        Assert.Equal(Drafts.Values(parsed.Draft.Resolve()), Drafts.Values(built.Draft.Resolve()));
    }

    [Fact]
    public void AChangeAfterARunIsNotBoundByThatRunsDefaults()
    {
        Problem problem = Problem.Example("heat-square").Set("refinement.mode", "uniform");
        Assert.Equal(1_000_000, problem.Draft.Resolve().Study.Refinement.MaxDofs);
        Assert.Null(problem.Set("refinement.levels", 2).Draft.Resolve().Study.Refinement.MaxDofs);
    }

    [Fact]
    public void AValueOfNoKnownTypeIsRefused() =>
        Assert.Throws<ArgumentException>(() => new Problem("p").Set("order", TimeSpan.Zero));
}
