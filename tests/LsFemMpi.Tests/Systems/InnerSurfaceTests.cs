using LsFemMpi.Parallel;
using LsFemMpi.Studies;
using LsFemMpi.Tests.Meshes.Gmsh;
using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Systems;

/// <summary>Conditions on facets between two cells.</summary>
public class InnerSurfaceTests
{
    // Two unit squares or cubes, which meet at x = 1.
    private const string Plates = """
        SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1}; Coherence;
        Physical Curve("left") = {4}; Physical Curve("joint") = {2}; Physical Curve("right") = {6};
        Physical Curve("mixed") = {2, 6}; Physical Surface("a") = {1}; Physical Surface("b") = {2}; Physical Point("spot") = {1};
        Mesh.MeshSizeMin = 0.5; Mesh 2;
        """;

    private const string Blocks = """
        SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Coherence;
        Physical Surface("left") = {1}; Physical Surface("joint") = {2}; Physical Surface("right") = {7};
        Physical Volume("a") = {1}; Physical Volume("b") = {2}; Physical Point("spot") = {1}; Physical Curve("edge") = {1};
        Mesh.MeshSizeMin = 1; Mesh 3;
        """;

    // A square with a line from the middle of its left side to its centre.
    private const string Slit = """
        Point(1) = {-1, -1, 0}; Point(2) = {1, -1, 0}; Point(3) = {1, 1, 0}; Point(4) = {-1, 1, 0}; Point(5) = {-1, 0, 0};
        For i In {1:5}
          Line(i) = {i, i % 5 + 1};
        EndFor
        Point(6) = {0, 0, 0}; Line(6) = {5, 6}; Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Curve{6} In Surface{1};
        Physical Curve("slit") = {6}; Physical Surface("body") = {1}; Mesh.MeshSizeMin = 0.6; Mesh.MeshSizeMax = 0.6; Mesh 2;
        """;

    // A cube with a square sheet that touches none of its sides.
    private const string Sheet = """
        SetFactory("OpenCASCADE"); Box(1) = {-1, -1, -1, 2, 2, 2}; Rectangle(10) = {-0.5, -0.5, 0, 1, 1};
        BooleanFragments{Volume{1}; Delete;}{Surface{10}; Delete;}
        Physical Surface("sheet") = {10}; Physical Volume("body") = {1}; Mesh.MeshSizeMin = 2; Mesh 3;
        """;

    // A quarter of a disc of radius 2, with an arc of radius 1 in it.
    private const string Disc = """
        Point(1) = {0, 0, 0, 0.7};
        For i In {1:2}
          Point(10 + i) = {i, 0, 0, 0.7}; Point(20 + i) = {0, i, 0, 0.7}; Circle(i) = {10 + i, 1, 20 + i};
        EndFor
        Line(3) = {1, 11}; Line(4) = {11, 12}; Line(5) = {1, 21}; Line(6) = {21, 22};
        Curve Loop(1) = {3, 1, -5}; Plane Surface(1) = {1}; Curve Loop(2) = {4, 2, -6, -1}; Plane Surface(2) = {2};
        Physical Curve("arc") = {1}; Physical Curve("rim") = {2}; Physical Surface("body") = {1, 2};
        Mesh 2; SetOrder 3;
        """;

    private const string Heat = "system = 'heat'\n";
    private const string Solid = "system = 'elasticity'\nlaw = 'linear'\nparameters = {young = 1, poisson = 0}\n";

    // These solutions lie in the spaces.
    [Theory]
    [InlineData(2, 2, 3, "amg")]
    [InlineData(2, 3, 2, "direct")]
    [InlineData(3, 1, 1, "amg")]
    public void BarsGiveTheirClosedForms(int dimension, int order, int ranks, string linear)
    {
        using var folder = new TemporaryFolder();
        string common = $"order = {order}\nsolver = {{tolerance = 1e-6, linear = '{linear}'}}\n"
            + MeshOf(dimension == 2 ? Plates : Blocks, folder);
        Ranks.Run(ranks, CheckBars, common, dimension);
    }

    [Fact]
    public void ACurvedSourceConvergesAtTheOptimalRate() => On(Disc, 1, (_, mesh) =>
    {
        for (int order = 1; order <= 3; order++)
        {
            RunResult result = Run(Heat + mesh + $"order = {order}\n" + """
                boundaries = {rim.u = 0, arc.flux = -1}
                refinement = {mode = 'uniform', levels = 3}
                quantities = {length = {value = 1, integral = 'arc'}, rise = {value = 'u', mean = 'arc'}}
                """);
            Assert.InRange(Math.Log2(result.Levels[^2].Estimator / result.Levels[^1].Estimator), order - 0.25, order + 0.5);
            AssertWithin(1e-4, [Math.PI / 2, -Math.PI / 2], [result.Quantities["length"].Value, result.Fluxes["arc"][0]]);
            AssertWithin(order == 1 ? 1e-2 : 1e-4, [Math.Log(2)], [result.Quantities["rise"].Value]);
        }
    });

    // u = Re √z draws a flux of 2 into the slit. The run is stopped half way, and goes on with another number of ranks.
    [Fact]
    public void RefinementResolvesTheEndOfAValue()
    {
        using var folder = new TemporaryFolder();
        string toml = Heat + MeshOf(Slit, folder) + """
            output.fields = 'none'
            boundaries = {all.u = 'sqrt(max(0, sqrt(x^2 + y^2) + x)/2)', slit.u = 0}
            refinement = {mode = 'adaptive', leaps = false}
            quantities.drawn = {value = 'dot(sigma, n)', integral = 'slit'}

            """;
        Ranks.Run(1, (_, text, output) => Solve(Problem.Parse(text, ".").Set("refinement.levels", 6), output), toml, folder.Path);
        Ranks.Run(2, (_, text, output) =>
        {
            using Solution solution = Simulation.Run(
                Problem.Parse(text, ".").Set("refinement.levels", 12),
                Ranks.Runtime.World,
                new RunOptions { OutputFolder = output, Resume = true });
            (LevelResult coarse, LevelResult fine) = (solution.Result.Levels[5], solution.Result.Levels[11]);
            Assert.InRange(Math.Log(coarse.Estimator / fine.Estimator) / Math.Log((double)fine.Dofs / coarse.Dofs), 0.9, 1.3);
            Assert.All(solution.Result.Levels.Skip(1), level => Assert.InRange(level.LinearIterations, 1, 12));
            QuantityResult drawn = solution.Result.Quantities["drawn"];
            Assert.InRange(Math.Abs(drawn.Value - 2) / drawn.Error!.Value, 0.2, 1);
            AssertWithin(1e-12, [drawn.Value], solution.Result.Fluxes["slit"]);
        }, toml, folder.Path);
    }

    [Fact]
    public void StepsStayLevelAroundASheet() => On(Sheet, 2, (_, mesh) =>
    {
        foreach (string condition in (string[])["u = 0", "flux = 'u'"])
        {
            RunResult result = Run(Heat + mesh
                + $"order = 1\nboundaries = {{all.u = 1, sheet.{condition}}}\nrefinement = {{mode = 'uniform', levels = 3}}");
            Assert.All(result.Levels, level => Assert.InRange(StepsPerSolve(level), 1, 25));
            AssertWithin(1e-3, [-result.Fluxes["all"][0]], result.Fluxes["sheet"]);
        }
    });

    // Next to an insulator, the joint is an outer boundary with a Robin condition.
    [Fact]
    public void ALossCountsForTheSideThatConducts() => On(Plates, 1, (_, mesh) =>
    {
        RunResult result = Run(Heat + mesh + """
            regions.b.kappa = 1e-6
            boundaries = {left.u = 'cos(pi*y)', joint.flux = '2*u'}
            refinement = {mode = 'uniform', levels = 4}
            quantities.amplitude = {value = '2*u*cos(pi*y)', mean = 'joint'}
            """);
        double amplitude = 1 / (Math.Cosh(Math.PI) + 2 / Math.PI * Math.Sinh(Math.PI));
        AssertWithin(1e-4, [amplitude], [result.Quantities["amplitude"].Value]);
        Assert.All(result.Levels, level => Assert.InRange(StepsPerSolve(level), 1, 25));
    });

    [Fact]
    public void MistakesAreExplained()
    {
        using var folder = new TemporaryFolder();
        Ranks.Run(1, CheckMistakes, MeshOf(Plates, folder), MeshOf(Blocks, folder));
    }

    private static void CheckBars(Communicator world, string common, int dimension)
    {
        string Along(string first, string others = "0") =>
            $"[{first}{string.Concat(Enumerable.Repeat($", {others}", dimension - 1))}]";
        void Check(string toml, double onJoint, double flux)
        {
            RunResult result = Run(common + toml + $"\nprobes.there = {Along("1", "0.4")}");
            AssertClose([onJoint, flux], [result.Probes["there"][0], result.Fluxes["joint"][0]], 1e-6);
        }

        Check(Heat + "boundaries = {left.u = 0, joint.u = 1, right.u = -2}", 1, -4);
        Check(Heat + "boundaries = {left.u = 0, joint.flux = -6, right.u = 0}\nregions.b.kappa = 2", 2, -6);
        Check(Heat + "boundaries = {left.u = 3, joint.flux = 'u + u^3'}", 1, 2);
        Check(Heat + "boundaries = {left.flux = 1, joint.flux = -1}", 0.25, -1);

        string clamped = Solid + $"boundaries.left.u = {Along("0")}\n";
        Check(clamped + $"boundaries.joint.flux = {Along("0.5")}", 0.5, 0.5);
        Check(clamped + $"boundaries.joint.u = {Along("0.5", "'free'")}", 0.5, 0.5);
        Check(clamped + $"boundaries.joint.flux = '-2*u'\nboundaries.right.flux = {Along("3")}", 1, -2);

        // The flux of b must not jump, so b takes the kink of a.
        Check("""
            system = 'custom'
            fields = {b = {flux = 'q'}, a = {flux = 'p'}}
            equations = ['div(p) = 0', 'p = -grad(a)', 'div(q) = 0', 'q = p - grad(b)']
            boundaries = {left = {a = 0, b = 0}, joint.a = 1, right = {a = 0, b = 0}}
            """, -1, 0);
    }

    private static void CheckMistakes(Communicator world, string plates, string blocks)
    {
        const string Held = Heat + "boundaries.left.u = 0\n", Clamped = Solid + "boundaries.left.u = [0, 0]\n";
        (string Toml, string Part)[] refusals =
        [
            (plates + Held + "boundaries.spot.flux = 1", "boundaries.spot: 'spot' is a group of points"),
            (blocks + Held + "boundaries.spot.u = 1", "small Physical Surface"),
            (blocks + Held + "boundaries.edge.u = 1", "boundaries.edge: 'edge' is a group of edges"),
            (plates + Held + "regions.spot.f = 1", "regions.spot: 'spot' is a group of points"),
            (blocks + Held + "quantities.q = {value = 'u', mean = 'edge'}", "is a group of edges"),
            (plates + Held + "boundaries.joint.flux = 'n[0]'", "differ between the two sides"),
            (plates + Held + "boundaries.joint.flux = 'sigma[1]'", "differ between the two sides"),
            (plates + Held + "boundaries.joint.flux = 'kappa'\nregions.b.kappa = 2", "different parameters"),
            (plates + Held + "boundaries.joint.flux = 'exact'\nexact.u = 'x'", "the sum of two sides"),
            (plates + Clamped + "boundaries.joint.pressure = 1", "no direction"),
            (plates + Clamped + "boundaries.joint.slide = true", "nothing can slide"),
            (plates + Heat + "boundaries.joint.flux = 1", "the loads do not balance"),
        ];
        List<string> warnings = [];
        Inspection Inspect(string toml) => Inspection.Of(Problem.Parse(toml, ".").Draft.Resolve().Study, world, warnings.Add);
        foreach ((string toml, string part) in refusals)
            Assert.Contains(part, Assert.Throws<InputException>(() => Inspect(toml)).Message);

        Inspection inspection = Inspect(plates + Held + "boundaries.mixed.u = 1");
        Assert.Equal(2, inspection.Groups.Boundaries.Single(row => row.Name == "mixed").Measure, 1e-12);
        RunResult mixed = Run(plates + Held + "boundaries.mixed.u = 1\nquantities.length = {value = '1', integral = 'mixed'}");
        Assert.Equal(1, mixed.Quantities["length"].Value, 1e-12);
        Inspect(plates + Held + "quantities.q = {value = 'dot(sigma, n)', integral = 'joint'}");
        Assert.Collection(
            warnings, first => Assert.Contains("are left out", first), second => Assert.Contains("fluxes cancel", second));
    }

    private static RunResult Run(string toml) => Solve(Problem.Parse(toml, "."));

    // The line of a problem file that names the mesh.
    private static string MeshOf(string script, TemporaryFolder folder)
    {
        string path = folder.PathOf($"{Guid.NewGuid()}.msh");
        File.WriteAllBytes(path, GmshProgram.Save(script, "")[0]);
        return $"mesh.file = '{path}'\n";
    }

    private static void On(string script, int ranks, Action<Communicator, string> check)
    {
        using var folder = new TemporaryFolder();
        Ranks.Run(ranks, check, MeshOf(script, folder));
    }
}
