using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.LeastSquares;

public class EstimatorTests
{
    // Weighted by the domain's length, the part of this source that div σ cannot hold would be many times the error.
    [Theory]
    [InlineData(2, 1, 32, 1)]
    [InlineData(2, 3, 16, 3)]
    [InlineData(3, 2, 8, 2)]
    public void ASteepSourceDoesNotInflateTheEstimate(int dimensions, int order, int count, int ranks) =>
        Ranks.Run(ranks, (_, dimension, k, divisions) =>
        {
            LevelResult level = Solve(OnUnitShape("heat", dimension, divisions).Set("order", k).Set("boundaries.all.u", "exact")
                .Set("exact.u", "atan(12*(sqrt((x + 0.1)^2 + (y + 0.1)^2) - 0.7))").Set("exact.manufactured", true)).Levels[0];
            Assert.InRange(level.Effectivity!.Value, 0.8, 1.6);
            Assert.InRange(level.Estimator / level.ErrorU!.Value, 1, 3);
        }, dimensions, order, count);

    // The jump runs along the mesh, so that the quadrature's errors add up. With s = min(x, a), u is a s - s²/2.
    [Fact]
    public void ASourceWithAJumpMeetsATolerance() => Ranks.Run(2, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 4).Set("parameters.f", "if(x < 0.3, 1, 0)").Set("boundaries.left.u", 0)
            .Set("exact.u", "0.3*min(x, 0.3) - min(x, 0.3)^2/2").Set("refinement.relative_tolerance", 0.01).Adaptive(100_000));
        Assert.All(result.Levels, level => Assert.InRange(level.Estimator / level.ErrorU!.Value, 0.5, 100));
        AssertWithin(0.01, [0.3], result.Fluxes["left"]);
    });

    // Half of the heat comes from a layer that is far thinner than the first cells.
    [Theory]
    [InlineData(0.01)]
    [InlineData(0.05)]
    public void AThinLayersHeatIsWithinTheEstimate(double width) => Ranks.Run(1, (_, w) =>
    {
        RunResult result = Attempt(OnUnitShape("heat", 2, 8).Set("parameters.f", $"1 + if(abs(x - 0.43) < {w / 2}, {1 / w}, 0)")
            .Set("boundaries.left.u", 0).Set("refinement.relative_tolerance", 0.02).Adaptive(60_000)).Result;
        AssertWithin(result.Levels[^1].RelativeEstimator, [2], result.Fluxes["left"]);
    }, width);

    // The soft half holds nearly all of the energy. The reference is a run of order 3.
    [Fact]
    public void TheStressInAStiffPartIsResolvedBesideASoftOne() => Ranks.Run(2, _ =>
    {
        Problem halves = OnUnitShape("elasticity", 2, 4).Set("law", "linear").Set("parameters.poisson", 0.3)
            .Set("parameters.young", "if(x < 0.5, 1e6, 1)").Set("boundaries.left.u", [0, 0]).Set("boundaries.right.flux", [1, 0])
            .Set("boundaries.top.flux", ["0", "-10*exp(-((x - 0.3)/0.05)^2)"]).Set("refinement.mode", "adaptive")
            .Set("refinement.relative_tolerance", 0.005).Measure("under", "von_mises", "at", (double[])[0.3, 0.97]);
        double Stress(int order) => Solve(halves.Set("order", order)).Quantities["under"].Value;
        AssertWithin(0.005, [Stress(3)], [Stress(2)]);
    });

    // Prager and Synge: the law's residual in the compliance is the root of the sum of both squared errors in energy. With
    // 2μ = 1 and λ = 0 those are the errors that are reported.
    [Theory]
    [InlineData(2, 8, 3)]
    [InlineData(3, 3, 2)]
    public void ASolidsEstimateIsItsErrorInEnergy(int dimensions, int count, int ranks) =>
        Ranks.Run(ranks, (_, dimension, divisions) =>
        {
            LevelResult level =
                Solve(OnUnitShape("elasticity", dimension, divisions).Set("law", "linear").Set("parameters.mu", 0.5)
                .Set("parameters.lambda", 0).Set("exact.u", ((object[])["sin(2*x + y)", "exp(x*y)", "x*y*z"])[..dimension])
                .Set("exact.manufactured", true).Set("boundaries.all.u", "exact")).Levels[0];
            Assert.InRange(level.Effectivity!.Value, 0.85, 1.3);
        }, dimensions, count);

    // Least squares alone takes hundreds of steps on the shorter beam, and thousands on the longer.
    [Theory]
    [InlineData(10, 1)]
    [InlineData(200, 3)]
    public void ASlenderSolidTakesFewStepsAndBalancesItsLoad(int slenderness, int ranks) => Ranks.Run(ranks, (_, length) =>
    {
        using var folder = new TemporaryFolder();
        RunResult result = Solve(Cantilever(folder, length, 0, 1e-3).Set("solver.linear", "amg").Adaptive(60_000));
        Assert.InRange(result.Levels[^1].LinearIterations, 1, 40);

        // Timoshenko's beam, with the shear factor 5/6.
        AssertWithin(1e-3, [-1e-3 * length / 3 * (1 + 0.6 / length / length)], [result.Probes["tip"][1]]);
        AssertWithin(1e-3, [0, 1e-3 / 12 / length / length], result.Fluxes["left"]);
    }, slenderness);
}
