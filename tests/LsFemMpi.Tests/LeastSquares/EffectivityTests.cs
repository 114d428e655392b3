using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.LeastSquares;

/// <summary>The default estimator against the true error in energy. bench/effectivities has more cases.</summary>
public class EffectivityTests
{
    private const string Wave = "sin(2*x + y)*exp(x*y)";

    // On the rim of the inclusion the first has no value, and the second no normal derivative.
    private const string SameFlux = "cos(2*pi*x)*cos(2*pi*y)/kappa", SameGradient = "sin(2*pi*x)*sin(2*pi*y)";

    [Fact]
    public void ItFollowsTheEnergyAcrossJumps() => Ranks.Run(1, _ =>
    {
        foreach (double contrast in (double[])[1e-6, 1e2, 1e6])
        {
            AssertFollows(Heat(SameFlux, Inclusion(contrast)), mostSteps: 25);
            AssertFollows(Heat(SameGradient, Inclusion(contrast)), mostSteps: 25);
        }

        AssertFollows(Heat(SameGradient, Inclusion(1e4)).Set("axisymmetric", true));
        AssertFollows(Heat(SameGradient, Inclusion(1e4)).Set("system", "custom").Set("exact.sigma", "-kappa*grad(known)")
            .Set("equations", ["div(sigma) = 0", "sigma/kappa = -grad(u)"]));
    });

    [Fact]
    public void ItFollowsTheEnergyUnderAnisotropyAndInThinParts() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        AssertFollows(Fibres(2, "I + 99*outer([1, 0], [1, 0])"));
        AssertFollows(Fibres(2, "I + 9999*outer([0.8, 0.6], [0.8, 0.6])"));
        AssertFollows(Fibres(3, "1e-9*(I + 99*outer([0.6, 0.48, 0.64], [0.6, 0.48, 0.64]))"));
        AssertFollows(
            Measured(Box.Beam(100).Problem("heat", folder), "sin(x/3)*(1 + y^2/10)", "1e5").Set("exact.manufactured", true)
            .Set("boundaries.all.flux", "exact").Set("boundaries.left.u", "exact"));
        static Problem Fibres(int dimension, string kappa) => Heat(Wave, kappa, "inv(kappa)", dimension);
    });

    [Fact]
    public void ItFollowsTheEnergyOfRoughSourcesOnAnyRanks() => Ranks.Run(2, _ =>
    {
        Problem layer = Measured(OnUnitShape("heat", 2, 8), "x - min(max(x - 0.405, 0), 0.05)^2/0.1 - max(x - 0.455, 0)", "1")
            .Set("parameters.f", "if(abs(x - 0.43) < 0.025, 20, 0)").Set("boundaries.left.u", 0);
        AssertFollows(layer);
        AssertFollows(Heat("if(r2 < 1, r2 - 1, log(r2))", "1").Set("parameters.r2", "100*((x - 0.53)^2 + (y - 0.41)^2)"));
        RunResult shared = Solve(layer.Set("refinement.levels", 2).Set("solver.tolerance", 1e-4));
        if (Alone(layer) is { } alone)
            AssertWithin(1e-3, [alone.Levels[^1].Estimator], [shared.Levels[^1].Estimator]);
    });

    // On the tiniest cells F cannot see div σ, which then doubles with each halving.
    [Fact]
    public void TheErrorOnKelloggsCheckerboardKeepsFalling() => Ranks.Run(1, _ =>
    {
        using var folder = new TemporaryFolder();
        const string Pieces = "if(a <= pi/2, cos((pi/2 - s)/10)*cos((a - pi/4)/10), if(a <= pi, cos(pi/40)*cos((a - pi + s)/10), "
            + "if(a <= 1.5*pi, cos(s/10)*cos((a - 1.25*pi)/10), cos(pi/40)*cos((a - 1.5*pi - s)/10))))";
        RunResult result = Solve(new Box([2, 2], [2, 2]) { Map = point => [point[0] - 1, point[1] - 1] }.Problem("heat", folder)
            .Set("parameters.kappa", "if(x*y > 0, 161.4476387975881, 1)").Set("parameters.s", -14.92256510455152)
            .Set("parameters.a", "atan2(y, x) + if(y < 0, 2*pi, 0)").Set("exact.u", $"norm(position)^0.1*{Pieces}")
            .Set("boundaries.all.u", "exact").Set("order", 1).Set("refinement.theta", 0.2).Set("refinement.leaps", false)
            .Adaptive(12_000));
        Assert.All(result.Levels, level => Assert.InRange(level.Effectivity!.Value, 0.8, 1.6));
        Assert.Equal(result.Levels.Min(level => level.Error), result.Levels[^1].Error);
    });

    // At u = 0 the left half insulates, and at the solution it conducts best. Weights for the first would halve u.
    [Fact]
    public void AContrastThatOnlyTheGuessHasIsNotFollowed() => Ranks.Run(1, _ =>
    {
        static Problem Halves() => OnUnitShape("heat", 2, 8).Set("parameters.kappa", "if(x < 0.5, 1e-6 + u^2, 1)")
            .Set("parameters.f", "1 + y").Set("boundaries.left.u", 1).Set("boundaries.right.u", 2).Set("probes.left", [0.3, 0.7]);
        AssertWithin(1e-3, Solve(Halves().Set("parameters.omega", 1)).Probes["left"], Solve(Halves()).Probes["left"]);
    });

    // Order 2 holds u = y (1 - y) exactly, but CG finds it only after a long plateau.
    [Fact]
    public void CgDoesNotStopEarlyUnderAnisotropy() =>
        Ranks.Run(2, _ => AssertWithin(1e-6, [0.25], Solve(OnUnitShape("heat", 2, 4)
        .Set("parameters.kappa", "I + 1e5*outer([1, 0], [1, 0])").Set("parameters.f", 2).Set("solver.linear", "amg")
        .Set("boundaries.top.u", 0).Set("boundaries.bottom.u", 0).Set("probes.centre", [0.5, 0.5])).Probes["centre"]));

    private static string Inclusion(double contrast) => $"if(max(abs(x - 0.5), abs(y - 0.5)) < 0.25, {contrast}, 1)";

    private static Problem Heat(string known, string kappa, string resistance = "1/kappa", int dimension = 2) =>
        Measured(OnUnitShape("heat", dimension, dimension == 2 ? 4 : 2), known, kappa, resistance)
            .Set("exact.manufactured", true).Set("boundaries.all.u", "exact");

    // The quantities share nothing with the estimator.
    private static Problem Measured(Problem problem, string known, string kappa, string resistance = "1/kappa") => problem
        .Set("parameters.kappa", kappa).Set("parameters.known", known).Set("exact.u", "known").Adaptive(4000)
        .Set("parameters.e", "grad(u) - grad(known)").Set("parameters.s", "sigma + kappa*grad(known)")
        .Measure("miss", $"dot(e, kappa*e) + dot(s, {resistance}*s)", "integral", "everywhere")
        .Measure("size", $"dot(sigma, {resistance}*sigma)", "integral", "everywhere");

    private static void AssertFollows(Problem problem, int mostSteps = 100) => Assert.All(Solve(problem).Levels, level =>
    {
        Assert.InRange(level.RelativeEstimator / Math.Sqrt(level.Quantities["miss"] / level.Quantities["size"]), 1.0 / 3, 3);
        Assert.InRange(level.Effectivity!.Value, 1.0 / 3, 3);
        Assert.InRange(StepsPerSolve(level), 0, mostSteps);
    });
}
