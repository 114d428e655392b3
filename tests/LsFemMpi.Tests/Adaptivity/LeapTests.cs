using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Adaptivity;

/// <summary>The reference is always Dörfler's marking, with a solve on every level.</summary>
public class LeapTests
{
    // Where a value and a flux meet on a straight side, u is as singular as at the tip of a crack.
    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 2)]
    public void LeapsMeetAToleranceInFewLevelsAndNoMoreUnknowns(int order, int ranks) => Ranks.Run(ranks, (_, k) =>
    {
        double tolerance = k == 1 ? 4e-3 : 4e-5;
        Problem crack = OnUnitShape("heat", 2, 4).Set("order", k).Set("parameters.f", 1).Set("refinement.mode", "adaptive")
            .Set("boundaries.held.where", "x < 0.5 and y < 1e-9").Set("boundaries.held.u", 0).Set("probes.p", [1, 1])
            .Set("refinement.tolerance", tolerance);
        (RunResult leaping, RunResult stepping) = (Solve(crack), Solve(crack.Set("refinement.leaps", false)));
        Assert.InRange(leaping.Levels[^1].Estimator, 0.6 * tolerance, tolerance);
        Assert.InRange(Work(leaping) / Work(stepping), 0, 0.7);
        Assert.InRange((double)leaping.Levels[^1].Dofs / stepping.Levels[^1].Dofs, 0, 1.3);
        AssertWithin(1e-3, stepping.Probes["p"], leaping.Probes["p"]);
    }, order);

    [Fact]
    public void TheLimitsKeepTheirMeaning() => Ranks.Run(3, _ =>
    {
        static Problem Cube() => WithoutOmega("heat-fichera").Set("order", 1).Set("refinement.max_dofs", 1e9);
        Assert.InRange(Solve(Cube().Set("refinement.max_dofs", 100_000)).Levels[^1].Dofs, 80_000, 100_000);

        static Problem Corner() => WithoutOmega("heat-lshape").Set("refinement.theta", 0.5).Set("refinement.max_dofs", 1e9)
            .Set("refinement.levels", 19);
        (RunResult leaping, RunResult stepping) = (Solve(Corner()), Solve(Corner().Set("refinement.leaps", false)));
        Assert.Equal(19, stepping.Levels.Count);
        Assert.InRange(leaping.Levels.Count, 1, 17);
        Assert.InRange(leaping.Levels[^1].Estimator / stepping.Levels[^1].Estimator, 0.5, 1.2);
    });

    // The corner of Cook's membrane is crushed. The first leap lands where the energy has no minimum, and is taken back.
    [Fact]
    public void ALeapThatFailsIsTakenBack() => Ranks.Run(2, _ =>
    {
        static Problem Cook() => WithoutOmega("cook").Set("refinement.max_dofs", 50_000);
        (RunResult result, List<string> notes) = Attempt(Cook());
        Assert.Equal(RunStatus.Finished, result.Status);
        Assert.Empty(result.Warnings);
        Assert.Contains("least squares alone", Assert.Single(notes));
        Assert.Equal(Solve(Cook().Set("refinement.leaps", false)).Levels.Count, result.Levels.Count);
        AssertWithin(1e-3, [-3.4068, 4.0354], result.Probes["tip"]);
    });

    private static double Work(RunResult result) => result.Levels.Sum(level => (double)level.Dofs);
}
