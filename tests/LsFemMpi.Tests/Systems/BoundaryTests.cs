using MathNet.Numerics.RootFinding;
using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

/// <summary>Robin, radiation and pressure boundaries against closed forms, and the oscillation of boundary data.</summary>
public class BoundaryTests
{
    private const double Thickness = 0.05, Kappa = 20, Source = 2e5, Ambient = 300, Stefan = 5.67e-8;

    // All the heat of the source leaves on the right, which fixes u there. Inside, u is a parabola.
    [Theory]
    [InlineData(2, 2)]
    [InlineData(3, 1)]
    public void HeatedSlabsMatchTheirClosedForms(int dimensions, int ranks) => Ranks.Run(ranks, (_, dimension) =>
    {
        const double Leaving = Source * Thickness;
        (string Flux, double Rise)[] surfaces =
        [
            .. ((double[])[1e-2, 25, 1e8]).Select(h => ($"{h}*(u - {Ambient})", Leaving / h)),
            ($"{Stefan}*(u^4 - {Ambient}^4)", Math.Pow(Leaving / Stefan + Math.Pow(Ambient, 4), 0.25) - Ambient),
            ($"{Stefan}*u^4", Math.Pow(Leaving / Stefan, 0.25) - Ambient),
        ];
        using var folder = new TemporaryFolder();
        Assert.All(surfaces, surface =>
        {
            RunResult result =
                Solve(Slab(dimension, folder).Set("parameters.f", Source).Set("boundaries.right.flux", surface.Flux));
            AssertWithin(1e-3, [surface.Rise + Leaving * Thickness / (2 * Kappa)], [result.Probes["left"][0] - Ambient]);
            AssertWithin(1e-3, [Leaving * Math.Pow(Thickness, dimension - 1)], result.Fluxes["right"]);
        });
    }, dimensions);

    // Conduction through the slab equals convection and radiation from its surface.
    [Fact]
    public void AFurnaceWallMatchesItsHeatBalance() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        double Conducted(double u) => Kappa * (1500 - u) / Thickness;
        double surface = Brent.FindRoot(u =>
            Conducted(u) - 10 * (u - Ambient) - Stefan * (Math.Pow(u, 4) - Math.Pow(Ambient, 4)), 300, 1500);
        RunResult result = Solve(Slab(2, folder).Set("boundaries.left.u", 1500)
            .Set("boundaries.right.flux", $"10*(u - {Ambient}) + {Stefan}*(u^4 - {Ambient}^4)"));
        AssertWithin(1e-3, [Conducted(surface) * Thickness], result.Fluxes["right"]);
    });

    // A fin of length L and depth d with an insulated tip passes sqrt(2 h kappa d) tanh(m L), up to its Biot number of 1e-4.
    [Fact]
    public void AThinFinPassesItsTextbookHeat() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        RunResult result = Solve(new Box([0.1, 0.001], [50, 1]).Problem("heat", folder).Set("parameters.kappa", 200)
            .Set("boundaries.left.u", 350).Set("boundaries.top.flux", "40*(u - 300)")
                .Set("boundaries.bottom.flux", "40*(u - 300)"));
        AssertWithin(1e-3, [-50 * Math.Sqrt(2 * 40 * 200 * 0.001) * Math.Tanh(0.1 * Math.Sqrt(2 * 40 / (200 * 0.001)))],
            result.Fluxes["left"]);
    });

    // No polynomial satisfies this Robin condition, whose residual must therefore show in the estimator and guide refinement.
    [Fact]
    public void TheRobinResidualIsEstimatedAndRefined() => Ranks.Run(1, _ =>
    {
        RunResult result = Solve(OnUnitShape("heat", 2, 2).Set("exact.u", "exp(12*(x - 1))*cos(12*y)").Adaptive(12_000)
            .Set("boundaries.all.u", "exact").Set("boundaries.right.flux", "5*u - 17*cos(12*y)"));
        Assert.InRange(result.Levels[^1].ErrorU!.Value / result.Levels[0].ErrorU!.Value, 0, 0.01);
        Assert.All(result.Levels, level =>
            Assert.InRange(double.Hypot(level.Estimator, level.Oscillation) / level.ErrorU!.Value, 0.7, 20));
    });

    // Under a pressure p all round, F = c I, and sigma = -p I gives c (mu + d lambda / 2) (c² - 1) = -p.
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void APressureOnSlantedSidesCompressesEvenly(int dimensions) => Ranks.Run(1, (_, dimension) =>
    {
        using var folder = new TemporaryFolder();
        var box = new Box([.. Enumerable.Repeat(1.0, dimension)], [.. Enumerable.Repeat(2, dimension)])
        {
            Map = point => [point[0] * (1 + 0.4 * point[1]), point[1] * (1 + 0.2 * point[0]), .. point[2..]],
        };
        double stretch = Brent.FindRoot(c => c * (1 + dimension) * (c * c - 1) + 0.2, 0.8, 1);
        foreach ((string key, object load) in new (string, object)[] { ("pressure", 0.2), ("flux", "-0.2*n") })
        {
            Problem problem = box.Problem("elasticity", folder).Set("parameters.mu", 1).Set("parameters.lambda", 2)
                .Set($"boundaries.all.{key}", load).Set("probes.p", [.. Enumerable.Repeat<object>(1, dimension)]);
            foreach ((int axis, string side) in ((string[])["left", "bottom", "back"])[..dimension].Index())
                problem.Set($"boundaries.{side}.u",
                    [.. Enumerable.Range(0, dimension).Select(i => i == axis ? 0 : (object)"free")]);
            AssertWithin(1e-6, [.. Enumerable.Repeat(stretch - 1, dimension)], Solve(problem).Probes["p"]);
        }
    }, dimensions);

    // On the first mesh the value vanishes at every node and the flux has no mean on any facet, so u = 0 has F = 0.
    [Theory]
    [InlineData("u", "sin(4*pi*x)")]
    [InlineData("flux", "-4*pi*sin(4*pi*x)")]
    public void DataThatTheFirstMeshMissesAreReportedAndResolved(string name, string formula) => Ranks.Run(1, (_, key, data) =>
    {
        Problem problem = OnUnitShape("heat", 2, 2).Set("order", 1).Set("exact.u", "sin(4*pi*x)*exp(4*pi*(y - 1))")
            .Set("boundaries.all.u", 0).Set($"boundaries.top.{key}", data).Set("refinement.tolerance", 0.25);
        RunResult coarse = Attempt(problem).Result;
        Assert.Equal(RunStatus.ToleranceNotReached, coarse.Status);
        Assert.InRange(coarse.Levels[0].Estimator, 0, 1e-9);
        Assert.InRange(coarse.Levels[0].Oscillation / coarse.Levels[0].ErrorU!.Value, 0.5, 2);
        LevelResult last = Solve(problem.Adaptive(50_000)).Levels[^1];
        Assert.InRange(double.Hypot(last.Estimator, last.Oscillation), 0, 0.25);
        Assert.InRange(last.ErrorU!.Value, 0, 0.25);
    }, name, formula);

    private static Problem Slab(int dimension, TemporaryFolder folder) =>
        new Box([.. Enumerable.Repeat(Thickness, dimension)], [.. Enumerable.Repeat(dimension == 2 ? 4 : 2, dimension)])
            .Problem("heat", folder).Set("parameters.kappa", Kappa).Set("probes.left", new double[dimension]);
}
