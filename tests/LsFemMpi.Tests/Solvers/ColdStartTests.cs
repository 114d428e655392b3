using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Solvers;

/// <summary>Nonlinear problems from no first guess, and what is said when they have no solution.</summary>
public class ColdStartTests
{
    private static readonly Box GradedStrip = new([1, 0.1], [30, 1]) { Map = at => [1 - Math.Pow(1 - at[0], 3), at[1]] };

    // The reference is the tip of a converged adaptive DOLFINx solution.
    [Fact]
    public void CookConvergesOnAFineMesh() => Ranks.Run(1, _ =>
    {
        Problem Fine(Problem cook) => cook.Set("refinement.levels", 1).Set("mesh.refine", 2);
        AssertWithin(0.01, [-3.4013, 4.0331], Solve(Fine(WithoutOmega("cook"))).Probes["tip"]);
        AssertWithin(0.05, [-3.4013, 4.0331], Solve(Fine(Problem.Example("cook"))).Probes["tip"]);
    });

    // The reference is cubic displacement elements on a graded mesh: see Systems/galerkin_references.py.
    [Fact]
    public void ANeoHookeanPlateIsPulledByAThird() => Ranks.Run(1, _ =>
    {
        RunResult result = Solve(NeoHookean(24).Set("boundaries.right.u", [0.3, 0]));
        AssertWithin(0.01, [-0.06615], [result.Probes["waist"][1]]);
        Assert.Empty(result.Warnings);
    });

    // Between two walls sigma = 1/2 - x, so u in the middle is the integral of (1/2 - x)^(1 / (p - 1)).
    [Fact]
    public void ThePLaplacianStartsWhereItsLawIsSingular() => Ranks.Run(1, _ => Assert.All((double[])[1.5, 4], p =>
    {
        RunResult result = Solve(OnUnitShape("custom", 2, 16).Set("parameters.p", p)
            .Set("equations", ["div(sigma) = -1", "sigma = norm(grad(u))^(p - 2)*grad(u)"])
            .Set("boundaries.left.u", 0).Set("boundaries.right.u", 0).Set("probes.p", [0.5, 0.5]));
        AssertWithin(0.005, [(p - 1) / p * Math.Pow(0.5, p / (p - 1))], result.Probes["p"]);
    }));

    // exp(u) is linear in x, by Kirchhoff's transformation.
    [Fact]
    public void AConductivityThatGrowsByEToTheFiveConverges() => Ranks.Run(1, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 32).Set("parameters.kappa", "exp(u)")
            .Set("boundaries.left.u", 0).Set("boundaries.right.u", 5).Set("probes.p", [0.5, 0.5]));
        AssertWithin(0.001, [Math.Log((1 + Math.Exp(5)) / 2)], result.Probes["p"]);
        AssertWithin(0.002, [Math.Exp(5) - 1], result.Fluxes["left"]);
    });

    // The first full step gives u = 1 - 1.6 x, where the root is not finite. The solution has sqrt(u) = 1 - 0.8 x.
    [Fact]
    public void AStepThatMakesAFormulaNotFiniteIsShortened() => Ranks.Run(1, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 8).Set("parameters.kappa", "1/sqrt(u)").Set("initial.u", 1)
            .Set("boundaries.left.u", 1).Set("boundaries.right.flux", 1.6).Set("probes.p", [1, 0.5]));
        AssertWithin(1e-3, [0.04], result.Probes["p"]);
    });

    // atan(u) is linear in x, by Kirchhoff's transformation. The cells crowd into the steep layer on the right.
    [Fact]
    public void LoadStepsReachWhatDampingAloneDoesNot() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        (RunResult result, List<string> notes) = Attempt(FadingConductor(folder, 100));
        Assert.Contains("in steps", Assert.Single(notes));
        AssertWithin(0.001, [Math.Tan(Math.Atan(100) / 2)], result.Probes["p"]);
    });

    // Here Gauss-Newton can escape to where nothing conducts, which lowers F without solving anything.
    [Fact]
    public void AWrongAnswerWithoutAnyFluxDoesNotPassInSilence() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        RunResult result = Attempt(FadingConductor(folder, 1000)).Result;
        if (result is { Status: RunStatus.Finished, Warnings: [] })
            AssertWithin(0.01, [Math.Tan(Math.Atan(1000) / 2)], result.Probes["p"]);
    });

    // Bratu's problem on the unit square has solutions only up to a factor of 6.808.
    [Fact]
    public void AProblemWithoutASolutionFails() => Ranks.Run(1, _ =>
    {
        Problem Bratu(double factor) =>
            OnUnitShape("heat", 2, 6).Set("parameters.f", $"{factor}*exp(u)").Set("boundaries.all.u", 0);
        Problem[] hopeless =
        [
            Bratu(7.5),
            Bratu(7.5).Adaptive(5000).Set("refinement.mode", "inexact-newton"),
            OnUnitShape("relu", 2, 4).Set("parameters.f", -1),
            OnUnitShape("heat", 2, 4).Set("parameters.f", -1).Set("boundaries.all.flux", "u^4"),
        ];
        Assert.Empty(Solve(Bratu(6.5)).Warnings);
        Assert.All(hopeless, problem =>
            Assert.Equal(RunStatus.Failed, Attempt(problem.Set("solver.linear", "direct")).Result.Status));
    });

    // The boundary values mirror the square, which St Venant-Kirchhoff's law does not notice.
    [Fact]
    public void ABodyTurnedInsideOutIsWarnedOf() => Ranks.Run(1, _ =>
    {
        Problem Stretched(double stretch) => OnUnitShape("elasticity", 2, 2).Set("parameters.mu", 1).Set("parameters.lambda", 1)
            .Set("parameters.moved", [$"{stretch - 1}*x", 0]).Set("boundaries.all.u", "moved").Set("initial.u", "moved");
        Assert.Contains("det F", Assert.Single(Solve(Stretched(-1.1)).Warnings));
        Assert.Empty(Solve(Stretched(1.1)).Warnings);
    });

    private static Problem FadingConductor(TemporaryFolder folder, double right) => GradedStrip.Problem("heat", folder)
        .Set("parameters.kappa", "1/(1 + u^2)").Set("solver.linear", "direct")
        .Set("boundaries.left.u", 0).Set("boundaries.right.u", right).Set("probes.p", [0.5, 0]);

    private static Problem NeoHookean(int divisions) => OnUnitShape("custom", 2, divisions).Set("unknown", "vector")
        .Set("equations", ["div(sigma) = 0", "sigma = F - G + 2*log(det(F))*G"])
        .Set("parameters.F", "I + grad(u)").Set("parameters.G", "transpose(inv(F))")
        .Set("boundaries.left.u", [0, 0]).Set("probes.waist", [0.5, 1]);
}
