using LsFemMpi.Tests.Output.Checkpoints;
using static LsFemMpi.Tests.Coupled.Files;

namespace LsFemMpi.Tests.Coupled;

/// <summary>Rates, estimates and the solver's effort with several fields.</summary>
public class AccuracyTests
{
    private const string Manufactured = """
        system = 'custom'
        fields = {c = {flux = 'j'}, w = {shape = 'vector', flux = 'S'}}
        equations = ['div(j) = -dot(w, grad(c))', 'j = -grad(c)', 'div(S) = c*w', 'S = (1 + c^2/4)*grad(w)']
        boundaries.all = {c = 'exact', w = 'exact'}
        refinement = {mode = 'uniform', levels = 3}

        """;

    private const string Sheet = Chain + Square + "parameters.f = 'exp(x)'\nboundaries.all = {a = 0, b = 0}\n";

    [Fact]
    public void EachFieldConvergesAtTheOptimalRateAndItsEstimateFollows() => Ranks.Run(1, _ => All(
        () => AssertOptimal(2, Run(Manufactured + """
            mesh = {shape = 'square', divisions = 3}
            exact = {c = 'sin(2*x + y)', w = ['exp(x*y)', 'cos(x - 2*y)'], manufactured = true}
            """)),
        () => AssertOptimal(1, Run(Manufactured + """
            order = 1
            mesh = {shape = 'cube', divisions = 2}
            exact = {c = 'sin(x + y*z)', w = ['exp(x*y)', 'cos(x - z)', 'y*z'], manufactured = true}
            """)),
        () => AssertOptimal(2, Run(Chain + Square + """
            parameters.f = '2*sin(x)*sin(y)'
            exact = {a = 'sin(x)*sin(y)', b = 'sin(x)*sin(y)/2'}
            boundaries.all = {a = 'exact', b = 'exact'}
            refinement = {mode = 'uniform', levels = 3}
            """)),
        () => AssertOptimal(1, Run(Sheet + "order = 1\nexact.overkill = true\nrefinement = {mode = 'uniform', levels = 2}"))));

    [Fact]
    public void JouleHeatingIsTheSameInAnyUnits() => Ranks.Run(2, _ =>
    {
        // Kohlrausch: T² = 1 + 2²/4 at the hottest point. The anode covers half of a side, so its edge is singular.
        static string File(double volt, double kelvin, double siemens, string mode) => Joule + Square + $$"""
            parameters = {s = '{{siemens}}/(1 + T/{{kelvin}})', kappa = 's*T*({{volt}}/{{kelvin}})^2'}
            boundaries.anode = {where = 'x < 0.001 and y < 0.501', V = {{2 * volt}}, T = {{kelvin}} }
            boundaries.right = {V = 0, T = {{kelvin}} }
            initial.T = {{kelvin}}
            refinement = {mode = '{{mode}}', relative_tolerance = 0.01}
            quantities.hottest = {value = 'T/{{kelvin}}', max = 'everywhere'}
            """;
        RunResult[] results =
            [Run(File(1, 1, 1, "adaptive")), Run(File(1e-6, 300, 6e7, "adaptive")), Run(File(0.05, 300, 6e7, "inexact-newton"))];
        Assert.All(results, result =>
        {
            AssertQuantities(result, 1e-3, Math.Sqrt(2));
            Assert.All(result.Levels[^1].Fields.Values, field => Assert.InRange(field.RelativeEstimator, 1e-4, 0.01));
        });
        Assert.Equal(1, results[1].Levels[0].RelativeEstimator / results[0].Levels[0].RelativeEstimator, 1e-3);
        Assert.InRange(results[1].Levels.Count - results[0].Levels.Count, -1, 1);
        Assert.NotEmpty(results[2].NewtonSteps);
        AssertLevelSteps(results[1]);
    });

    // On the right a = 1, so b = x. Any error in a comes back 100,000 times as large.
    [Fact]
    public void TheEstimateCoversWhatARobinConditionPassesOn() => Ranks.Run(1, _ =>
    {
        RunResult result = Run(TwoFields + Square + """
            equations = ['div(p) = exp(x)', 'p = -grad(a)', 'div(q) = 0', 'q = -grad(b)']
            boundaries = {left = {a = 0, b = 0}, right.q = '-1e5*(a - 1) - 1'}
            refinement = {mode = 'uniform', levels = 3}
            quantities.b = {value = 'b', mean = 'right'}
            """);
        Assert.All(result.Levels, level => Assert.InRange(Math.Abs(level.Quantities["b"] - 1), 0, level.RelativeEstimator));
    });

    [Fact]
    public void StepsStayLevelUnderUniformRefinement() =>
        Ranks.Run(1, _ => AssertLevelSteps(Run(Sheet + "refinement = {mode = 'uniform', levels = 4}")));

    // Both fields are at rest until the source comes on. The residual of b pulls on a, but only by the square of the estimate.
    [Fact]
    public void AFieldThatIsSwitchedOnAndOffTendsToWhatItIsAlone() => Ranks.Run(1, _ =>
    {
        static double Distance(int divisions)
        {
            string common = $$"""
                mesh = {shape = 'square', divisions = {{divisions}} }
                parameters.f = 'if(0.25 < t < 0.45, 1e-8, 0)'
                time = {end = 0.8, step = 0.1}
                boundaries.left.a = 0
                quantities.a = {value = 'a', mean = 'everywhere'}
                equations = ['(a - a_old)/dt + div(p) = f', 'p = -grad(a)'
                """;
            static double[] Means(string toml) => [.. Run(Precise + toml).TimeSteps.Select(step => step.Quantities["a"].Value)];
            double[] alone = Means($"system = 'custom'\nfields.a.flux = 'p'\n{common}]");
            double[] both = Means($"{TwoFields}{common}, '(b - b_old)/dt + div(q) = 1e9*a', 'q = -grad(b)']\ninitial.b = 300");
            return alone.Zip(both).Max(pair => Math.Abs(pair.First - pair.Second)) / alone.Max();
        }

        Assert.InRange(Math.Log2(Distance(4) / Distance(8)), 3.5, 4.5);
    });

    [Fact]
    public void ARunGoesOnFromItsCheckpointOnOtherRanks()
    {
        using var folder = new TemporaryFolder();
        Ranks.Run(3, (world, path) =>
        {
            const string Steps = TwoFields + Tiny + Precise + """
                equations = ['(a - a_old)/dt + div(p) = t', 'p = -grad(a)', '(b - b_old)/dt + div(q) = 1e8*a', 'q = -grad(b)']
                boundaries.left = {a = 0, b = 0}
                time.step = 0.5

                """;
            (string Toml, string Key)[] runs =
                [(Sheet + Precise + "refinement.mode = 'uniform'\n", "refinement.levels"), (Steps, "time.end")];
            foreach ((string toml, string key) in runs)
            {
                Problem Until(int end) => Parse(toml + "quantities.b = {value = 'b', max = 'everywhere'}").Set(key, end);
                var options = new RunOptions { OutputFolder = Path.Combine(path, key), Resume = true };
                if (world.Rank == 0)
                    Simulation.Run(Until(1), MPI.Communicator.self, options).Dispose();
                world.Barrier();
                using Solution resumed = Simulation.Run(Until(2), Ranks.Runtime.World, options);
                RunResult whole = Solving.Solve(Until(2));
                Answers.AssertSame(whole, resumed.Result);
                static double[] Figures(RunResult result) =>
                [
                    .. result.Levels.SelectMany(level => new[] { level.Quantities["b"], level.Fields["b"].Estimator }),
                    .. result.TimeSteps.Select(step => step.Quantities["b"].Value),
                ];
                Cases.AssertWithin(1e-5, Figures(whole), Figures(resumed.Result));
            }
        }, folder.Path);
    }

    private static void AssertOptimal(int order, RunResult result) => Assert.All(result.Levels[^1].Fields, field =>
    {
        FieldResult before = result.Levels[^2].Fields[field.Key];
        Assert.InRange(Math.Log2(before.Error!.Value / field.Value.Error!.Value), order - 0.15, order + 0.3);
        Assert.InRange(field.Value.Estimator / field.Value.Error.Value, 0.3, 2);
    });

    private static void AssertLevelSteps(RunResult result)
    {
        double[] steps = [.. result.Levels.Skip(1).Select(Cases.StepsPerSolve)];
        Assert.True(steps[^1] <= 1.5 * steps[..(steps.Length / 2)].Max(), string.Join(", ", steps));
    }
}
