using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.LeastSquares;

public class NarrowDataTests
{
    // Each has the integral 1.
    private const string Spot = "exp(-((x - 0.53)^2 + (y - 0.7)^2)/0.002^2) / (pi*0.002^2)";
    private const string Disc = "if(norm(position - [0.53, 0.7]) < 0.01, 1/(pi*0.01^2), 0)";
    private const string Laser = "exp(-((x - 0.53)/0.002)^2) / (0.002*sqrt(pi))";

    [Fact]
    public void RefinementFindsAllOfANarrowLoad() => Ranks.Run(1, _ =>
    {
        (string Key, string Formula)[] loads =
        [
            ("boundaries.top.flux", $"-{Laser}"),
            ("boundaries.top.flux", "-peak(x)"),
            ("parameters.f", Disc),
            ("parameters.f", $"u/300 * {Spot}"),
        ];
        foreach ((string key, string formula) in loads)
        {
            Problem problem = Plate(key, formula).Adaptive(30_000).Set("refinement.relative_tolerance", 0.05);
            RunResult result = Solve(formula.Contains("peak") ? WithPeak(problem) : problem);
            AssertWithin(0.01, [1], result.Fluxes["bottom"]);
            Assert.Empty(result.Warnings);
        }
    });

    [Fact]
    public void InexactNewtonStepsFindItToo() => Ranks.Run(1, _ => AssertWithin(0.01, [1], Solve(
        Plate("parameters.f", Spot).Set("refinement.mode", "inexact-newton").Set("refinement.relative_tolerance", 0.1))
        .Fluxes["bottom"]));

    [Fact]
    public void TimeStepsKeepANarrowStartAndFollowASpot() => Ranks.Run(1, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 8).Set("parameters.capacity", 1).Set("initial.u", Spot)
            .Set("boundaries.top.flux", $"-50 * {Laser.Replace("0.53", "0.13 - 30*t")}").Set("time.end", 0.02)
                .Set("time.step", 0.01)
            .Adaptive(30_000).Set("refinement.relative_tolerance", 0.05).Measure("heat", "u", "integral", "everywhere"));
        AssertWithin(0.01, [2], [result.Quantities["heat"].Value]);
    });

    [Fact]
    public void AFreeBodyIsNotRefusedForTheLoadThatTheRulesMiss() => Ranks.Run(1, _ => Assert.Empty(
        Solve(OnUnitShape("heat", 2, 8).Set("parameters.f", Spot).Set("boundaries.bottom.flux", 1)
            .Adaptive(30_000).Set("refinement.relative_tolerance", 0.1)).Warnings));

    [Fact]
    public void AFixedMeshIsToldWhatItMissesAndWhere() => Ranks.Run(1, _ =>
    {
        (string Key, string Formula, string Near)[] data =
        [
            ("parameters.f", Spot, "(0.5"),
            ("parameters.f", "if(0.531 < x < 0.532 and 0.71 < y < 0.712, 1e6, 0)", "(0.53"),
            ("boundaries.top.flux", $"{Laser} * (u - 310)", "(0.5"),
            ("boundaries.top.u", $"300 + x + {Laser}/100", "(0.5"),
        ];
        foreach ((string key, string formula, string near) in data)
            AssertWarns(Plate(key, formula), $"{key}: near {near}");
        AssertWarns(
            Plate("parameters.kappa", "if(abs(y - 0.55) < 0.001, 0.002, 1)").Set("boundaries.top.u", 301),
            "parameters.kappa: near");
        AssertWarns(
            Plate("initial.u", $"300 + {Disc}").Set("parameters.capacity", 1).Set("time.end", 2).Set("time.step", 1),
            "initial.u: near (0.5");
    });

    [Fact]
    public void SoIsASolidAndACube() => Ranks.Run(1, _ =>
    {
        AssertWarns(
            OnUnitShape("elasticity", 2, 4).Set("parameters.young", 1e6).Set("parameters.poisson", 0.3)
                .Set("boundaries.bottom.u", [0, 0]).Set("boundaries.top.pressure", Laser),
            "boundaries.top.pressure: near (0.5");
        AssertWarns(
            OnUnitShape("heat", 3, 2).Set("boundaries.bottom.u", 0)
                .Set("parameters.f", "if(norm(position - [0.53, 0.41, 0.6]) < 1e-4, 1, 0)"),
            "parameters.f: near (0.53, 0.41, 0.6)");
    });

    // On one division, a rank has no cells.
    [Fact]
    public void TheEstimateDoesNotDependOnTheRanks() => Ranks.Run(3, _ =>
    {
        Problem Layer() => Plate("parameters.f", "if(abs(y - 0.2*x - 0.513) < 1e-5, 1, 0)").Set("mesh.divisions", 1);
        double together = AssertWarns(Layer(), "parameters.f: near").Levels[0].Estimator;
        if (Alone(Layer()) is { } alone)
            AssertWithin(1e-9, [alone.Levels[0].Estimator], [together]);

        // The layer's heat is 2e-5, and all of it flows through half of the plate.
        Assert.InRange(together, 1e-5, 5e-5);
    });

    [Fact]
    public void LooseBoundsAloneAddNothing() => Ranks.Run(1, _ =>
    {
        string[] zeros =
        [
            "if(x*x - 2*x*y + y*y < -0.01, 1e9, 0)",
            "if(x < y, 1e9, 0) * if(y < x, 1, 0)",
            "if(abs(atan2(y - 0.43, x - 0.51)) > 3.2, 1e9, 0)",
        ];
        foreach (string zero in zeros)
        {
            RunResult result = Solve(Plate("parameters.f", $"1 + {zero}"));
            Assert.True(result.Levels[0].Estimator < 1e-9 && result.Warnings.Count == 0, zero);
        }

        Assert.Empty(Solve(OnUnitShape("heat", 2, 9).Set("boundaries.all.u", "exact").Set("exact.u", "(x^2 + y^2)^0.3")
            .Set("exact.manufactured", true)).Warnings);
    });

    [Fact]
    public void RulesThatRunOutAreReported() => Ranks.Run(1, _ => Assert.Contains(
        Solve(OnUnitShape("heat", 2, 8).Set("boundaries.all.u", "exact").Set("exact.manufactured", true)
            .Set("exact.u", "((x - 0.31)^2 + (y - 0.43)^2)^0.4")).Warnings,
        warning => warning.Contains("quadrature rules") && warning.Contains("near (0.")));

    private static Problem Plate(string key, string formula) =>
        OnUnitShape("heat", 2, 8).Set("boundaries.bottom.u", 300).Set(key, formula);

    private static Problem WithPeak(Problem problem) =>
        problem.Set("tables.peak", new double[][] { [0, 0], [0.53, 0], [0.531, 1000], [0.532, 0], [1, 0] });

    private static RunResult AssertWarns(Problem problem, string text)
    {
        RunResult result = Solve(problem);
        Assert.Contains(text, Assert.Single(result.Warnings));
        Assert.Contains("refinement.mode", result.Warnings[0]);
        Assert.True(result.Levels[^1].RelativeEstimator > 0.01, text);
        return result;
    }
}
