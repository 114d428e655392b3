using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Adaptivity;

/// <summary>Problems that invite a wrong answer in silence.</summary>
public class FaultTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AProblemWithoutASolutionFailsAndOneNearTheLimitDoesNot(int ranks) => Ranks.Run(ranks, _ =>
    {
        static Problem Source(string formula) =>
            OnUnitShape("heat", 2, 6).Set("parameters.f", formula).Set("boundaries.all.u", 0).Set("probes.centre", [0.5, 0.5]);

        // Bratu's limit is 6.808, at which the centre has 1.39.
        Solve(Source("6.79*exp(u)"));
        Assert.InRange(Solve(Source("6.79*exp(u)").Set("order", 3)).Probes["centre"][0], 1.2, 1.39);
        Problem[] unsolvable =
        [
            Source("6.86*exp(u)"),
            Source("2*pi^2*u + 1"),
            OnUnitShape("heat", 2, 4).Set("parameters.f", 1).Set("boundaries.right.flux", "0.5*tanh(u)"),
        ];
        Assert.All(unsolvable.Select(problem => Attempt(problem)), result =>
            Assert.True(result.Status == RunStatus.Failed && result.Message!.Contains("no solution"), result.Message));
    });

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void AJumpInTheBoundaryValuesIsNamedAndTheRestConverges(int ranks) => Ranks.Run(ranks, _ =>
    {
        static Problem Plate() => OnUnitShape("heat", 2, 4).Set("probes.centre", [0.5, 0.5])
            .Set("refinement.mode", "adaptive").Set("refinement.relative_tolerance", 0.01);
        RunResult corners = Attempt(Plate().Set("boundaries.all.u", 0).Set("boundaries.top.u", 100));
        Assert.Equal(RunStatus.ToleranceNotReached, corners.Status);
        Assert.Matches(@"jumps from 0 to 100 at \([01], 1\)", Assert.Single(corners.Warnings));
        Assert.Contains("except where boundary values jump", corners.Message);
        Assert.Equal(25, corners.Probes["centre"][0], 0.025);

        // With the other sides insulated, the body has the mean of the boundary values.
        RunResult step = Attempt(Plate().Set("boundaries.top.u", "if(x < 0.3, 1, 0)")
            .Set("quantities.mean.value", "u").Set("quantities.mean.mean", "everywhere"));
        Assert.Contains(step.Warnings, warning => warning.Contains("jumps from 0 to 1 at (0.3, 1)"));
        Assert.InRange(step.Quantities["mean"].Error!.Value, Math.Abs(step.Quantities["mean"].Value - 0.3) / 2, 0.01);
        Assert.Empty(Solve(Plate().Set("boundaries.top.u", "if(x < 0.3, 0.3 - x, 0)")).Warnings);
    });

    [Fact]
    public void ARefinementThatStallsStopsAndSaysWhere() => Ranks.Run(2, _ =>
    {
        // This flux has an infinite energy.
        static Problem Rough() => OnUnitShape("heat", 2, 2).Set("order", 1).Set("boundaries.top.u", 0)
            .Set("boundaries.bottom.flux", "-1/abs(x - 0.5)^1.1").Set("refinement.mode", "adaptive")
            .Set("refinement.tolerance", 1e-3);
        foreach (RunResult result in new[] { Attempt(Rough()), Attempt(Rough().Set("refinement.levels", 9)) })
        {
            Assert.Matches(@"Refinement does not lower it: .* near \(0\.[45]\d*, 0\)", result.Message);
            Assert.DoesNotContain("max_dofs", result.Message);
            Assert.InRange(result.Levels.Count, 9, 25);
        }
    });

    [Fact]
    public void FiguresInAdviceDiffer() => Assert.Equal(("0.2261", "0.226"), LsFemMpi.Formulas.Figures.Apart(0.2261, 0.226));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AStrongAnisotropyGetsItsExactAnswer(bool hasOmega) => Ranks.Run(2, (_, isGiven) =>
    {
        Problem problem = OnUnitShape("heat", 2, 4).Set("parameters.f", 2).Set("solver.linear", "amg")
            .Set("boundaries.top.u", 0).Set("boundaries.bottom.u", 0).Set("probes.centre", [0.5, 0.5])
            .Set("refinement.mode", "adaptive").Set("refinement.relative_tolerance", 0.01).Set("refinement.max_dofs", 5000);
        problem.Draft.Override("parameters.kappa=[[1e4, 0], [0, 1]]");
        Assert.Equal(0.25, Solve(isGiven ? problem.Set("parameters.omega", 1) : problem).Probes["centre"][0], 1e-4);
    }, hasOmega);

    [Fact]
    public void APerfectColumnPastItsBucklingLoadIsCalledUnstable() => Ranks.Run(2, _ =>
    {
        // A clamped square buckles too, under about a sixth of its modulus.
        static RunResult Under(double load) => Solve(OnUnitShape("elasticity", 2, 4).Set("law", "neo-hooke")
            .Set("parameters.young", 1).Set("parameters.poisson", 0)
            .Set("boundaries.bottom.u", [0, 0]).Set("boundaries.top.flux", [0, -load]));
        Assert.Empty(Under(0.1).Warnings);
        Assert.Contains("unstable", Assert.Single(Under(0.3).Warnings));
    });

    // Neumann's solution for a Stefan number of 1 has 0.4695 there.
    [Fact]
    public void LatentHeatMeltsAsFastAsItShould() => Ranks.Run(2, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 10).Set("parameters.capacity", 1)
            .Set("parameters.f", "-(min(max(u/0.02, 0), 1) - min(max(u_old/0.02, 0), 1))/dt")
            .Set("boundaries.left.u", 1).Set("time.end", 0.25).Set("time.step", 0.01).Set("probes.liquid", [0.3, 0.5]));
        Assert.Equal(0.4695, result.Probes["liquid"][0], 0.03 * 0.4695);
    });
}
