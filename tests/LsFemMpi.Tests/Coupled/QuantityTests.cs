using System.Text.Json;
using static LsFemMpi.Tests.Coupled.Files;

namespace LsFemMpi.Tests.Coupled;

public class QuantityTests
{
    private const string Heat = "system = 'heat'\n" + Precise;
    private const string Known = "exact.manufactured = true\nboundaries.all.u = 'exact'\n";

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void EachKindGivesItsClosedForm(int ranks) =>
        Ranks.Run(ranks, _ => All(InASquare, InACube, BeyondTheOrder, OnANarrowRidge, InRegions));

    [Fact]
    public void EachStepIsOnTheConsoleAndInTheFiles()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("problem.toml", TwoFields + Tiny + Precise + """
            equations = ['(a - a_old)/dt + div(p) = 1', 'p = -grad(a)', '(b - b_old)/dt + div(q) = 2', 'q = -grad(b)']
            time = {end = 2, step = 1}
            [quantities]
            'größe, "b"' = {value = 'b', mean = 'everywhere'}
            cells = {value = '10*a', max = 'top'}
            'a.flux' = {value = '7 + dot(p, n)', integral = 'left'}
            """);
        LaunchResult check = Launcher.Run(0, "check", path), run = Launcher.Run(2, path, "-o", folder.PathOf("out"));
        Assert.True(check.ExitCode == 0 && run.ExitCode == 0, $"{check}\n{run}");
        Assert.Matches(@"level +time +cells .* a % +b % +größe, ""b"" +cells +a\.flux", run.Output);
        Assert.Matches(@"\n *größe, ""b"" +4\.0{6}\d* ± \S+\n *cells +20\.0{6}\d* ± \S+\n *a\.flux +7\.0{6}\d* ± ", run.Output);

        const string Columns = "\"quantities.größe, \"\"b\"\"\",quantities.cells,quantities.a.flux,"
            + "\"errors.größe, \"\"b\"\"\",errors.cells,errors.a.flux";
        string[] series = File.ReadAllLines(folder.PathOf("out/time-series.csv"));
        Assert.EndsWith(Columns, series[0]);
        Assert.EndsWith("0,0,,,,", series[1]);
        Solving.AssertClose([2, 10, 7], [.. series[2].Split(',')[^6..^3].Select(double.Parse)], 1e-6);
        Assert.Contains($"fields.b.relative_estimator,{Columns},", File.ReadAllLines(folder.PathOf("out/history.csv"))[0]);

        using var json = JsonDocument.Parse(File.ReadAllText(folder.PathOf("out/result.json")));
        JsonElement root = json.RootElement;
        Assert.Equal(2, root.GetProperty("levels")[1].GetProperty("cells").GetInt32());
        Assert.All([root, root.GetProperty("levels")[1], root.GetProperty("time_steps")[2]], (JsonElement owner) =>
            Assert.Equal(20, owner.GetProperty("quantities").GetProperty("cells").GetProperty("value").GetDouble(), 1e-6));
    }

    private static void InASquare() => AssertQuantities(Run(Heat + Tiny + Known + """
        exact.u = '1 - (x - 0.37)^2 - 2*(y - 0.61)^2'
        [quantities]
        top = {value = 'u', max = 'everywhere'}
        side = {value = 'u', max = 'left'}
        corner = {value = 'u', min = 'everywhere'}
        end = {value = 'u', min = 'top'}
        slope = {value = 'grad(u)[0]', at = [0.5, 0.5]}
        source = {value = 'div(sigma)', integral = 'everywhere'}
        leaving = {value = 'dot(sigma, n)', mean = 'all'}
        """), 1e-8, 1, 0.8631, -0.1411, 0.2989, -0.26, 6, 1.5);

    private static void InACube() => AssertQuantities(Run(Heat + Known + """
        mesh = {shape = 'cube', divisions = 1}
        exact.u = '1 - (x - 0.37)^2 - 2*(y - 0.61)^2 - (z - 0.2)^2'
        [quantities]
        top = {value = 'u', max = 'everywhere'}
        side = {value = '-u', min = 'back'}
        corner = {value = 'u', at = [1, 0, 1]}
        leaving = {value = 'dot(sigma, n)', integral = 'front'}
        moment = {value = 'x*y*z*div(sigma)', mean = 'everywhere'}
        """), 1e-8, 1, -0.96, -0.7811, 1.6, 1);

    // These formulas are no polynomials of the solution's order.
    private static void BeyondTheOrder() => AssertQuantities(Run(Heat + Square + Known + """
        order = 1
        exact.u = 'x'
        [quantities]
        wave = {value = 'sin(4*u)*sin(5*y)', max = 'everywhere'}
        damped = {value = 'u*exp(-3*u)', max = 'top'}
        quartic = {value = 'u^4 - u', min = 'everywhere'}
        """), 1e-8, 1, 1 / (3 * Math.E), -0.75 / Math.Cbrt(4));

    private static void OnANarrowRidge() => AssertQuantities(Run(Heat + Known + """
        mesh = {shape = 'square', divisions = 24}
        exact.u = 'x'
        quantities.top = {value = '1 - 1e4*(y - 0.37*u - 0.2)^2 - (u - 0.613)^2', max = 'everywhere'}
        """), 1e-7, 1);

    // The inclusion is the square from 0.3 to 0.7. On its edge a value is that of the side where it is larger.
    private static void InRegions() => AssertQuantities(Run(Heat + """
        mesh.file = 'inclusion.msh'
        regions = {matrix.c = 1, inclusion.c = -5}
        boundaries = {hot.u = 0, cold.u = 1}
        [quantities]
        area = {value = 1, integral = 'inclusion'}
        mean = {value = 'c*u', mean = 'matrix'}
        most = {value = 'u', max = 'inclusion'}
        least = {value = 'c*u', min = 'everywhere'}
        edge = {value = 'c*u', at = [0.3, 0.44]}
        corner = {value = 'c*u', at = [0.7, 0.7]}
        wall = {value = 'c*u', integral = 'insulated'}
        """), 1e-7, 0.16, 0.5, 0.7, -3.5, -1.5, -3.5, 1);
}
