using System.Text;
using LsFemMpi.Parallel;
using LsFemMpi.Studies;
using LsFemMpi.Tests.Meshes.Gmsh;

namespace LsFemMpi.Tests;

/// <summary>Each kind of mistake, from the file to the message, on three ranks.</summary>
public sealed class MistakeTests : IDisposable
{
    private const string Heat = "system = 'heat'\n";
    private const string Square = "mesh = {shape = 'square', divisions = 4}\n";
    private const string Held = "boundaries.left.u = 0\n";
    private const string Plain = Heat + Square + Held;
    private const string Plates = Heat + "mesh.file = 'plates.msh'\nboundaries.'côté bas'.u = 0\n";
    private const string Solid = "system = 'elasticity'\n" + Square + "boundaries.left.u = [0, 0]\n";
    private const string Steps = "time = {end = 1, step = 0.5}\nparameters.capacity = 1\n";

    // Only the cells in one corner, and so on one rank, have points where this is not finite.
    private const string BadInACorner = "'sqrt(1.8 - x - y)'";

    private static readonly string[][] Mistakes =
    [
        [Plain + "ordr = 1", "ordr: unknown key", "'order'"],
        [Plain + "boundaries.rigth.u = 1", "boundaries.rigth: the mesh has no boundary", "'right'"],
        [Plain + "boundaries.9.u = 1", "boundaries.9: the mesh has no boundary", "'left'"],
        [Plates + "regions.'rigth half'.kappa = 2", "the mesh has no region", "'right half'"],
        [Plates + "regions.joint.kappa = 2", "regions.joint", "That is a boundary"],
        [Plates + "boundaries.both.u = 2", "boundaries.both", "It is a region"],
        [Plates + "boundaries.spot.u = 2", "boundaries.spot", "a group of points"],
        [Plates + "regions.1.kappa = 2\nregions.2.kappa = 3", "regions.2.kappa", "also lie in region '1'"],
        [Plain + "parameters.f = 'sine(x)'", "parameters.f", "no function 'sine'", "sin"],
        [Plain + "parameters = {f = 'heigth', height = 1}", "parameters.f", "'heigth' is unknown", "'height'"],
        [Plain + "parameters.f = 't'", "parameters.f", "no time steps"],
        [Plain + "parameters.kapa = 3", "parameters.kapa: nothing uses", "'kappa'"],
        [Plates + "regions.both.kapa = 3", "regions.both.kapa: nothing uses", "'kappa'"],
        [Plain + "parameters.k = 3", "parameters.k: nothing uses", "'kappa'"],
        [Plain + "parameters.order = 1", "parameters.order", "top of the file"],
        [Plates + "parameters.kappa = 'q'\nregions.2.q = 3", "parameters.kappa", "only [regions] sets it"],
        [Plain + "parameters.f = 'log(u)'\ninitial.u = -1", "parameters.f", "not finite", "initial.u"],
        [Plain + "parameters.capacity = 3", "parameters.capacity: nothing uses", "time.end"],
        [Plain + "time = {end = 1, step = 1}\nparameters.capcity = 3", "parameters.capcity: nothing uses", "'capacity'"],
        [Solid + "parameters = {mu = 1, poisson = 0.3}", "parameters.young", "'mu'", "mu and lambda"],
        [Solid + "parameters = {E = 1, nu = 0.3}", "parameters.mu", "'E', 'nu'", "young and poisson"],
        [Solid + "parameters = {young = 1, poisson = 0.3, mu = 1}", "parameters.mu: nothing uses", "either"],
        [Plain + "parameters = {f = 'a', a = 'b', b = 'a'}", "parameters.b", "circle: a -> b -> a"],
        [Plain + "parameters.f = [1, 2]", "parameters.f", "a scalar is needed"],
        [Solid + "parameters = {mu = 1, lambda = 1, f = 1}", "parameters.f", "a vector is needed"],
        [Plain + "parameters.kappa = '1,5'", "parameters.kappa", "comma"],
        [Plain + "parameters.kappa = 1,5", "comma"],
        [Plain + "order = 4", "order", "1 to 3"],
        [Plain + "parameters.kappa = -1", "parameters.kappa", "out of range"],
        [Plain + "parameters.kappa = '1.8 - x - y'", "parameters.kappa", "out of range at (0.9"],
        [Plain + "parameters.kappa = [[1, 2], [2, 1]]", "parameters.kappa", "positive definite"],
        [Plain + Steps + "parameters.kappa = '0.9 - t'", "parameters.kappa", "out of range", "t = 1"],
        [Solid + "parameters = {young = 1, poisson = '0.3 + x/4'}", "parameters.poisson", "between -1 and 0.5"],
        [Plain + "probes.far = [2, 0.5]", "probes.far", "outside the mesh"],
        [Plain + "probes.deep = [0.5, 0.5, 0]", "probes.deep", "the mesh is 2D"],
        [Plain + "boundaries.end = {where = 'x > 1', u = 1}", "boundaries.end.where", "no boundary facet", "(1, 1)"],
        [Plain + "boundaries.spot = {where = 'x + y < 0.3', flux = 1}", "boundaries.spot", "'left'", "second condition"],
        [Plain + "parameters.f = '1/0'", "parameters.f", "not finite"],
        [Plain + "parameters.kappa = '0/0'", "parameters.kappa", "not finite"],
        [Plain + $"parameters.f = {BadInACorner}", "parameters.f", "not finite at (0."],
        [Plain + $"parameters = {{kappa = '1 + a', a = {BadInACorner}}}", "parameters.a", "not finite at (0."],
        [Plain + $"boundaries.top.u = {BadInACorner}", "boundaries.top.u", "not finite at (", ", 1)"],
        [Plain + $"boundaries.top.flux = {BadInACorner}", "boundaries.top.flux", "not finite at (0."],
        [Plain + "boundaries.top.flux = 'u*sqrt(0.8 - x)'", "boundaries.top.flux", "not finite at (0."],
        [Plain + "boundaries.top.u = '1/0'", "boundaries.top.u", "not finite"],
        [Plain + $"initial.u = {BadInACorner}", "initial.u", "not finite at ("],
        [Plain + $"exact.u = {BadInACorner}", "exact.u", "not finite at (0."],
        [Plain + Steps + "parameters.f = '1/(1 - t)'", "parameters.f", "not finite", "t = 1"],
        [Plain + $"parameters.f = '{new string('(', 5000)}1{new string(')', 5000)}'", "parameters.f", "200"],
        [Plain + $"parameters.f = '1{string.Concat(Enumerable.Repeat("+x", 300_000))}'", "parameters.f", "characters"],
        [Heat + Held + "mesh = {shape = 'cube', divisions = 1e6}", "mesh.divisions", "-bit indices"],
        [Plates + "mesh.refine = 30", "mesh.refine", "-bit indices"],
        [Plain + "refinement = {mode = 'uniform', levels = 1000}", "refinement.levels", "-bit indices"],
        [Heat + "mesh.file = 'plate.msh'", "mesh.file", "'plates.msh'"],
        [Heat + "mesh.file = 'cut.msh'", "cut.msh", "cut off"],
        [Heat + "mesh.file = 'script.geo'", "script.geo", "gmsh -2"],
        [Heat + "mesh.file = 'quadrilaterals.msh'", "quadrilaterals.msh", "Mesh.RecombineAll = 0"],
        [Heat + "mesh.file = 'bent.msh'", "bent.msh", "not flat"],
        [Heat + "mesh.file = 'empty.msh'", "empty.msh", "no cells"],
        [Heat + "mesh.file = 'degenerate.msh'", "degenerate.msh", "degenerate"],
        [Heat + "mesh.file = 'three.msh'", "three.msh", "three"],
        [Heat + "mesh.file = 'counted.msh'", "counted.msh", "limit is 50,000,000"],
    ];

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunAndACheckNameEachMistakeOnEveryRank()
    {
        WriteMeshes();
        Ranks.Run(3, (world, path) =>
        {
            var wrong = new List<string>();
            foreach (string[] mistake in Mistakes)
            {
                Problem Read() => Problem.Parse(mistake[0], path);
                string[] messages =
                [
                    Refusal(() => Simulation.Run(Read(), Ranks.Runtime.World).Dispose()),
                    Refusal(() => Inspection.Of(Read().Draft.Resolve().Study, world, _ => { })),
                ];
                wrong.AddRange(messages.Where(text => !mistake[1..].All(text.Contains)).Select(text => $"{mistake[1]}? {text}"));
            }

            Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        }, folder.Path);
    }

    [Theory]
    [InlineData(Plain + "parameters.f = " + BadInACorner, "", "parameters.f: the value is not finite at")]
    [InlineData(Heat + "mesh.file = 'problem.toml'", "", "Gmsh")]
    [InlineData(Plain, "-- -pc_type hyper", "PETSc has no 'hyper'")]
    [InlineData(Plain, "--set mesh.refine=7", "mesh.refine: the first level would have 3,674,113 unknowns, which need about")]
    public void TheProgramSaysItOnceAndLeavesNoFiles(string toml, string arguments, string part)
    {
        var options = new LaunchOptions { WorkingFolder = folder.Path, Environment = { [AvailableMemory.Variable] = "300" } };
        string[] more = arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        AssertOneError(Launcher.Run(3, options, [folder.Write("problem.toml", toml), .. more]), 2, part);
        Assert.Single(Directory.GetFileSystemEntries(folder.Path));
    }

    // Only the last rank's heap is too small for its part of the mesh, and the others wait for it in a collective call.
    [Fact]
    public void AnUnexpectedExceptionOnOneRankEndsAll()
    {
        var options = new LaunchOptions
        {
            WorkingFolder = folder.Path,
            Environment = { ["TMPDIR"] = folder.Path, [AvailableMemory.Variable] = "1e6" },
        };
        string[] run = [folder.Write("problem.toml", Plain), "--set", "mesh.divisions=3000"];
        string[] limited = [":", "-n", "1", "env", "DOTNET_GCHeapHardLimit=0x4000000", Launcher.Program, .. run];
        AssertOneError(Launcher.Run(2, options, [.. run, .. limited]), 1, "rank 2 ran out of memory");
    }

    [Fact]
    public void RefinementStopsBeforeMemoryRunsOutAndKeepsTheLastLevel()
    {
        var options = new LaunchOptions { WorkingFolder = folder.Path, Environment = { [AvailableMemory.Variable] = "91" } };
        string path = folder.Write("problem.toml", Plain + "parameters.f = 'exp(x*y)'\nrefinement.mode = 'uniform'");
        AssertOneError(Launcher.Run(3, options, path, "-o", "out"), 3, "the next level would have");
        Assert.True(File.Exists(folder.PathOf("out/solution.pvd")));
    }

    [Fact]
    public void WhatOnlyLooksLikeAMistakeRuns()
    {
        WriteMeshes();
        Ranks.Run(3, (world, path) =>
        {
            // Each problem has u = 3 everywhere.
            string[] problems =
            [
                Heat + Square + "boundaries.2.u = 3",
                Heat + Square + "boundaries = {all.flux = 0, left.u = 3}",
                Heat + Square + "parameters.edge = 0.999\nboundaries.end = {where = 'x > edge', u = 3}",
                Heat + Square + "boundaries.left.u = 3\nparameters.kappa = [[1, 2], [-2, 1]]\nboundaries.all.u = 3",
                Heat + "mesh.file = 'plates.msh'\nboundaries.1.u = 3\nparameters.a = 2\nregions.2.kappa = 'a'",
                Heat + "mesh.file = 'plates.msh'\nboundaries.1.u = 3\nparameters = {a = 2, kappa = 'a'}\nregions.1.kappa = 1",
                Heat + Square + "boundaries.left.u = 3\nparameters = {a = 'sqrt(x - 0.5)', kappa = 'if(x > 0.5, 1 + a, 1)'}",
                Heat + "mesh.file = 'plates.msh'\nboundaries.'co\u0302te\u0301 bas'.u = 3",
            ];
            foreach (string toml in problems)
            {
                Inspection.Of(Problem.Parse(toml, path).Draft.Resolve().Study, world, Assert.Fail);
                using Solution solution = Simulation.Run(Problem.Parse(toml, path), Ranks.Runtime.World);
                Assert.Equal(3, solution.Evaluate([0.5, 0.5])[0], 1e-6);
            }
        }, folder.Path);
    }

    [Fact]
    public void WhatMayBeAMistakeGetsAWarning()
    {
        WriteMeshes();
        Ranks.Run(3, (world, path) =>
        {
            (string, string)[] doubts =
            [
                (Plain + "boundaries.right = {where = 'x > 0.4', u = 1}", "also outside the mesh's group 'right'"),
                (Plain + "parameters.kappa = '-1 - u^2'", "parameters.kappa: the value is out of range"),
                (Plates + "time = {end = 1, step = 1}\nregions.2.capacity = 1", "in some regions no equation uses u_old"),
            ];
            foreach ((string toml, string part) in doubts)
            {
                var warnings = new List<string>();
                Inspection.Of(Problem.Parse(toml, path).Draft.Resolve().Study, world, warnings.Add);
                Assert.Contains(part, Assert.Single(warnings));
            }
        }, folder.Path);
    }

    private static string Refusal(Action attempt)
    {
        try
        {
            attempt();
            return "It was accepted.";
        }
        catch (InputException mistake)
        {
            return mistake.Message;
        }
    }

    private static void AssertOneError(LaunchResult run, int exitCode, string part)
    {
        Assert.True(run.ExitCode == exitCode, run.ToString());
        Assert.Contains(part, Assert.Single(run.Error.Split('\n'), line => line.StartsWith("error:", StringComparison.Ordinal)));
        Assert.DoesNotContain("   at ", run.Error);
    }

    private void WriteMeshes()
    {
        void Write(string name, string fifthNode, params string[] elements) => folder.Write($"{name}.msh", $"""
            $MeshFormat
            2.2 0 8
            $EndMeshFormat
            $Nodes
            5
            1 0 0 0
            2 1 0 0
            3 1 1 0
            4 0 1 0
            5 {fifthNode}
            $EndNodes
            $Elements
            {(name == "counted" ? 999_999_999 : elements.Length)}
            {string.Join('\n', elements.Select((element, index) => $"{index + 1} {element}"))}
            $EndElements
            """);

        Write("quadrilaterals", "2 0 0", "3 0 1 2 3 4");
        Write("bent", "2 0 1", "2 0 1 2 3", "2 0 2 5 3");
        Write("empty", "2 0 0", "1 0 1 2");
        Write("degenerate", "2 0 0", "2 0 1 2 3", "2 0 1 2 5");
        Write("three", "2 0 0", "2 0 1 2 3", "2 0 1 3 4", "2 0 1 5 3");
        Write("counted", "2 0 0", "2 0 1 2 3");
        string plates = Encoding.UTF8.GetString(GmshProgram.Save(GmshProgram.Plates + "Mesh 2;", "")[0]);
        folder.Write("plates.msh", plates);
        folder.Write("cut.msh", plates[..(plates.Length / 2)]);
        folder.Write("script.geo", GmshProgram.Plates);
    }
}
