using LsFemMpi.Output;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Goals;

public sealed class ErrorBarTests : IDisposable
{
    private const double AtE = 18.2537565;

    private const string Square = """
        system = 'heat'
        mesh = {shape = 'square', divisions = 4}
        boundaries.all.u = 'exact'
        exact = {u = 'sin(3*x)*exp(y)', manufactured = true}

        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(92.6812, 0.183, "92.68 ± 0.19")]
    [InlineData(92.6812, 0.41, "92.7 ± 0.5")]
    [InlineData(92681234.0, 2.1e5, "9.268e+07 ± 2.1e+05")]
    [InlineData(-1.23456e-7, 4e-10, "-1.235e-07 ± 4e-10")]
    [InlineData(-0.01, 0.95, "0.0 ± 1.0")]
    [InlineData(9.9996e9, 5e6, "1.0000e+10 ± 5e+06")]
    [InlineData(12345.6, 31, "12350 ± 40")]
    [InlineData(0, 0, "0 ± 0")]
    [InlineData(3.14159, double.PositiveInfinity, "3.14 on this mesh; it is singular")]
    public void ANumberEndsWhereItsErrorDoes(double value, double error, string text) =>
        Assert.Equal(text, Uncertain.Text(value, error));

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void SeveralTolerancesAreMetOnFewerUnknownsThanTheFunctionalTakes(int ranks) => Ranks.Run(ranks, _ =>
    {
        static Problem With(double tolerance) => Problem.Example("nafems-t4").Set("quantities.E.tolerance", tolerance)
            .Set("quantities.far.value", "u").Set("quantities.far.at", [0, 1]).Set("quantities.far.tolerance", 10 * tolerance);
        RunResult goals = Solve(With(2e-5));
        Assert.Equal(RunStatus.Finished, goals.Status);
        (QuantityResult e, QuantityResult far) = (goals.Quantities["E"], goals.Quantities["far"]);
        Assert.InRange(e.Error!.Value, Math.Abs(e.Value - AtE), 2e-5 * AtE);
        Assert.InRange(far.Error!.Value, 0, 2e-4 * far.Value);

        RunResult plain = Attempt(With(0.09)
            .Set("refinement.relative_tolerance", 1e-9).Set("refinement.max_dofs", goals.Levels[^1].Dofs * 5 / 4));
        Assert.True(plain.Quantities["E"].Error > 2e-5 * AtE || plain.Quantities["far"].Error > 2e-4 * far.Value);
    });

    [Fact]
    public void TheBarHasTheAlgebraicErrorAndThatOfTheBoundaryValues() => Ranks.Run(2, (_, path) =>
    {
        const string Inside = "quantities.inside = {value = 'u', at = [0.3, 0.4]}\n";
        QuantityResult loose = Run(path, Square + Inside + """
            parameters.kappa = '1 + u^2'
            order = 3
            solver.tolerance = 0.9
            refinement = {mode = 'uniform', levels = 3}
            """).Quantities["inside"];
        AssertCovers(loose, Math.Sin(0.9) * Math.Exp(0.4));

        // The values oscillate within each edge, and vanish at all its nodes.
        QuantityResult wavy = Run(path, """
            system = 'heat'
            mesh = {shape = 'square', divisions = 4}
            boundaries.top.u = 'sin(8*pi*x)^2'
            quantities.mean = {value = 'u', mean = 'everywhere'}
            """).Quantities["mean"];
        AssertCovers(wavy, 0.5, most: 20);
    }, folder.Path);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void APeakAtASharpCornerIsSingularAndTheRestConverges(int ranks) => Ranks.Run(ranks, _ =>
    {
        static Problem Corner() =>
            Problem.Example("heat-lshape").Set("quantities.peak.value", "norm(sigma)").Set("quantities.peak.max", "everywhere");
        RunResult driven = Attempt(Corner().Set("quantities.peak.tolerance", 0.01)
            .Set("quantities.u.value", "u").Set("quantities.u.at", [-0.5, -0.5]).Set("quantities.u.tolerance", 0.01));
        Assert.Equal(RunStatus.ToleranceNotReached, driven.Status);
        Assert.Contains("'peak' is singular at (0, 0)", driven.Message);
        Assert.Equal(double.PositiveInfinity, driven.Quantities["peak"].Error);
        Assert.InRange(driven.Quantities["u"].Error!.Value, 0, 0.01 * Math.Abs(driven.Quantities["u"].Value));
        Assert.InRange(driven.Levels[^1].Dofs, 0, 2000);

        RunResult plain = Solve(Corner().Set("refinement.levels", 1)
            .Set("quantities.near.value", "norm(sigma)").Set("quantities.near.at", [-0.02, -0.02]));
        Assert.Equal(RunStatus.Finished, plain.Status);
        Assert.Contains("'peak' is singular at (0, 0)", Assert.Single(plain.Warnings));
    });

    [Fact]
    public void APeakStressConvergesUntilTheGeometryLimitsIt() => Ranks.Run(2, _ =>
    {
        static Problem Peak(double tolerance) => Problem.Example("nafems-le1").Set("refinement.relative_tolerance", 0.5)
            .Set("quantities.peak.value", "von_mises").Set("quantities.peak.max", "everywhere")
            .Set("quantities.peak.tolerance", tolerance);
        RunResult met = Solve(Peak(0.004)), limited = Attempt(Peak(1e-6));
        Assert.Equal((RunStatus.Finished, RunStatus.ToleranceNotReached), (met.Status, limited.Status));
        Assert.Contains("'peak' is limited by the geometry of the first mesh", limited.Message);
        foreach (QuantityResult peak in new[] { met, limited }.Select(result => result.Quantities["peak"]))
            Assert.InRange(peak.Error!.Value, Math.Abs(peak.Value - 92.68e6), 0.004 * peak.Value);
    });

    [Fact]
    public void AQuantityThatIsZeroEndsItsRefinement() => Ranks.Run(1, (_, path) =>
    {
        RunResult result =
            Run(path, Square + "quantities.off = {value = 'u - sin(0.9)*exp(0.4)', at = [0.3, 0.4], tolerance = 1e-4}");
        Assert.Equal(RunStatus.Finished, result.Status);
        Assert.Contains("'off' is zero within its error", Assert.Single(result.Warnings));
    }, folder.Path);

    [Fact]
    public void RanksWithoutCellsTakePartAndABarCanBeDeclined() => Ranks.Run(3, (_, path) =>
    {
        RunResult result = Run(path, Square.Replace("divisions = 4", "divisions = 1", StringComparison.Ordinal) + """
            [quantities]
            top = {value = 'u', max = 'everywhere'}
            slope = {value = 'grad(u)[1]', at = [0.5, 0.5]}
            bare = {value = 'u', mean = 'left', error = false}
            """);
        AssertCovers(result.Quantities["top"], Math.E);
        AssertCovers(result.Quantities["slope"], Math.Sin(1.5) * Math.Exp(0.5));
        Assert.Null(result.Quantities["bare"].Error);
    }, folder.Path);

    // The solution is linear in time, so the steps add no error.
    [Fact]
    public void EachTimeStepHasTheBarOfItsErrorInSpace()
    {
        string path = folder.Write("steps.toml", Square.Replace("'sin", "'t*sin", StringComparison.Ordinal) + """
            parameters.capacity = 0.001
            time = {end = 3, step = 1}
            quantities.inside = {value = 'u', at = [0.3, 0.4]}
            """);
        LaunchResult run = Launcher.Run(2, path, "-o", folder.PathOf("out"));
        Assert.Matches(@"inside +3\.5\d* ± 0\.0\d+\n +error bars +are of the last step's error in space", run.Output);
        Assert.Contains(" ± ", File.ReadAllText(folder.PathOf("out/report.html")));
        RunResult result = Output.Checkpoints.Answers.In(folder.PathOf("out"));
        Assert.Null(result.TimeSteps[0].Quantities["inside"].Error);
        Assert.All(
            result.TimeSteps.Skip(1), step => AssertCovers(step.Quantities["inside"], step.Time * Math.Sin(0.9) * Math.Exp(0.4)));
    }

    [Fact]
    public void AResumedRunGoesOnToATighterTolerance() => Ranks.Run(2, (_, path) =>
    {
        var options = new RunOptions { OutputFolder = path, Resume = true };
        using Solution first =
            Simulation.Run(Problem.Example("nafems-t4").Set("quantities.E.tolerance", 1e-2), Ranks.Runtime.World, options);
        using Solution second = Simulation.Run(Problem.Example("nafems-t4"), Ranks.Runtime.World, options);
        Assert.Equal(first.Result.Levels[0].Requested["E"], second.Result.Levels[0].Requested["E"]);
        AssertCovers(second.Result.Quantities["E"], AtE, most: 100);
        Assert.InRange(second.Result.Quantities["E"].Error!.Value, 0, 1e-5 * AtE);
    }, folder.Path);

    private static RunResult Run(string folder, string text)
    {
        string path = Path.Combine(folder, $"problem-{Ranks.Runtime.World.Rank}.toml");
        File.WriteAllText(path, text);
        return Solve(Problem.Load(path));
    }

    private static void AssertCovers(QuantityResult quantity, double truth, double most = 10) =>
        Assert.InRange(quantity.Error!.Value / Math.Abs(quantity.Value - truth), 1, most);
}
