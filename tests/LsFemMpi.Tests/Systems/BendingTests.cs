using MathNet.Numerics;
using MathNet.Numerics.RootFinding;
using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

public class BendingTests
{
    // The reference is Euler's elastica. It lacks the shear, which adds 0.6 % at slenderness 10.
    [Theory]
    [InlineData(10, 0, 1)]
    [InlineData(50, 0.3, 1)]
    [InlineData(50, 0, 10)]
    public void ACantileverFollowsTheElastica(int slenderness, double ratio, double force) =>
        Ranks.Run(1, (_, length, poisson, load) =>
    {
        using var folder = new TemporaryFolder();
        RunResult result = Solve(Cantilever(folder, length, poisson, load).Adaptive(20_000).Set("solver.linear", "direct"));
        AssertWithin(0.01, [.. ElasticaTip(load).Select(fraction => length * fraction)], result.Probes["tip"]);
        Assert.Empty(result.Warnings);
    }, slenderness, ratio, force);

    // The reference is the elastica again. From a straight beam, this load takes about twice as many steps as are allowed.
    [Fact]
    public void LoadStepsBendACantileverWhenTheNewtonStepsRunOut() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        (RunResult result, List<string> notes) = Attempt(Cantilever(folder, 50, 0, 10).Set("mesh.refine", 1)
            .Set("solver.linear", "direct").Set("solver.max_newton_steps", 6));
        Assert.Equal(RunStatus.Finished, result.Status);
        Assert.Contains("in steps", Assert.Single(notes));
        AssertWithin(0.01, [.. ElasticaTip(10).Select(fraction => 50 * fraction)], result.Probes["tip"]);
    });

    // Newton's first step leads to a stiffness that is not positive. The reference is least squares alone.
    [Fact]
    public void ARubberBeamBendsFar() => Ranks.Run(2, _ =>
    {
        using var folder = new TemporaryFolder();
        Problem beam = Cantilever(folder, 20, 0.49, 3).Set("law", "neo-hooke").Set("mesh.refine", 1);
        IReadOnlyList<double> tip = Solve(beam).Probes["tip"];
        AssertWithin(0.03, Solve(beam.Set("refinement.mode", "inexact-newton").Set("refinement.levels", 1)).Probes["tip"], tip);
    });

    // A uniform stress is in the spaces, so all that is left of the estimator is the solver's error.
    [Fact]
    public void CgFindsTheStressOnSlantedRollers() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        var turned = new Box([1, 1], [12, 12]) { Map = x => [0.8 * x[0] - 0.6 * x[1], 0.6 * x[0] + 0.8 * x[1]] };
        RunResult result = Solve(turned.Problem("elasticity", folder).Set("law", "linear").Set("parameters.young", 1)
            .Set("parameters.poisson", 0.3).Set("boundaries.left.slide", true).Set("boundaries.bottom.slide", true)
            .Set("boundaries.top.pressure", 1));
        Assert.InRange(result.Levels[0].RelativeEstimator, 0, 1e-9);
    });

    // The references are displacement elements of order 4 on graded meshes: see galerkin_references.py.
    [Theory]
    [InlineData(10, 0.49, -3.0166)]
    [InlineData(50, 0.49, -15.056)]
    public void ACantileverBendsAsDisplacementElementsSay(int slenderness, double ratio, double deflection) =>
        Ranks.Run(1, (_, length, poisson, expected) =>
        {
            using var folder = new TemporaryFolder();
            RunResult result = Solve(Cantilever(folder, length, poisson).Adaptive(20_000).Set("solver.linear", "direct"));
            AssertWithin(0.01, [expected], [result.Probes["tip"][1]]);
        }, slenderness, ratio, deflection);

    // The reference is the direct solver on the same mesh.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AmgSolvesASlenderAndNearlyIncompressibleBeam(int times) => Ranks.Run(1, (_, refinements) =>
    {
        using var folder = new TemporaryFolder();
        Problem beam = Cantilever(folder, 50, 0.49, 1e-3).Set("mesh.refine", refinements);
        IReadOnlyList<double> Tip(string linear) => Solve(beam.Set("solver.linear", linear)).Probes["tip"];
        AssertWithin(0.01, Tip("direct"), Tip("amg"));
    }, times);

    [Theory]
    [InlineData(10, 0.3)]
    [InlineData(50, 0.3)]
    [InlineData(10, 0.49)]
    [InlineData(50, 0.49)]
    public void CgStepsStayLevelInBending(int slenderness, double ratio) => Ranks.Run(1, (_, length, poisson) =>
    {
        using var folder = new TemporaryFolder();
        double Steps(int refinements) => StepsPerSolve(Solve(Cantilever(folder, length, poisson, 1e-3)
            .Set("mesh.refine", refinements).Set("solver.linear", "amg")).Levels[0]);
        int coarse = length > 10 ? 1 : 2;
        Assert.InRange(Steps(coarse + 1) / Steps(coarse), 0, 1.3);
    }, slenderness, ratio);

    // The reference is a converged DOLFINx solution. The paper's functional gives a third of this deflection.
    [Fact]
    public void TheBracketDoesNotLock() => Ranks.Run(1, _ =>
        AssertWithin(0.02, [-0.0557, 0, -0.1886], Solve(Problem.Example("bracket").Set("solver.linear", "amg")).Probes["tip"]));

    [Fact]
    public void WhatLocksSaysSo() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        Problem Beam() => Cantilever(folder, 50, 0.3, 1e-3).Set("solver.linear", "direct");
        Assert.Contains(Attempt(Beam().Set("order", 1)).Result.Warnings, text =>
            text.Contains("order = 2", StringComparison.Ordinal));
        Assert.Contains(Attempt(Beam().Set("parameters.omega", 1)).Result.Warnings, text =>
            text.Contains("omega", StringComparison.Ordinal));
    });

    // With this weight the tip moves less than a fifth of the true distance.
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ALockedBracketSaysSoOnce(int levels) => Ranks.Run(1, (_, count) =>
    {
        RunResult result = Solve(Problem.Example("bracket").Set("parameters.omega", 1000).Set("refinement.levels", count));
        Assert.InRange(result.Probes["tip"][2], -0.04, 0);
        Assert.Contains("too stiff", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }, levels);

    // With the slope θ and its value φ at the tip, θ'² = 2 load (sin φ - sin θ). Putting θ = φ (1 - s²) removes the singularity.
    private static double[] ElasticaTip(double load)
    {
        double Along(double tip, Func<double, double> integrand) => Integrate.GaussLegendre(
            s => integrand(tip * (1 - s * s)) * 2 * tip * s / Math.Sqrt(
                2 * load * (Math.Sin(tip) - Math.Sin(tip * (1 - s * s)))), 0, 1, 64);
        double slope = Brent.FindRoot(tip => Along(tip, _ => 1) - 1, 1e-3, 1.5, 1e-10);
        return [Along(slope, Math.Cos) - 1, -Along(slope, Math.Sin)];
    }
}
