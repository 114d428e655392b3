using System.Globalization;
using System.Text.RegularExpressions;
using LsFemMpi.Meshes;
using LsFemMpi.Meshes.Drawing;
using LsFemMpi.Meshes.Gmsh;
using LsFemMpi.Tests.Meshes.Gmsh;

namespace LsFemMpi.Tests.Meshes.Drawing;

public sealed class DrawingFaultTests
{
    private const string Square = "Rectangle(1) = {0, 0, 0, 1, 1};", Cube = "Box(1) = {0, 0, 0, 1, 1, 1};";
    private const string Touch = "separate pieces, and some touch", Curved = "looks curved";
    private const string Second = "Mesh.ElementOrder = 2;";
    private const string CutSurface = "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }";
    private const string CutVolume = "BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }";
    private const string Bore = Square + "Disk(2) = {0.5, 0.5, 0, 0.3};" + CutSurface;

    [Fact]
    public void PiecesThatTouchAreNamedAndOthersAreLeftAlone() => Require(
        (2, Square + "Rectangle(2) = {1, 0, 0, 1, 1};", "2 " + Touch + ".*two pieces near \\(1, .*Surface\\{:\\}"),
        (2, Square + "Rectangle(2) = {1, 0.13, 0, 1, 0.4}; Physical Surface(\"a\") = {1}; Physical Surface(7) = {2};",
            "regions ('a' and 7|7 and 'a') near"),
        (2, Square + "Rectangle(2) = {1, 0.98, 0, 1, 1};", Touch),
        (2, Square + "Rectangle(2) = {1, 0.1, 0, 1, 0.7}; Rotate{{0, 0, 1}, {0, 0, 0}, 0.4}{ Surface{:}; }"
            + "Translate{1e6, 0, 0}{ Surface{:}; }", Touch),
        (2, Square + "Rectangle(2) = {0.4, 0.4, 0, 0.01, 0.01};", Touch),
        (2, Square + "For i In {2:6}\n Rectangle(i) = {i - 1, 0, 0, 1, 1};\n EndFor\n", "6 " + Touch + ".*and more"),
        (2, Bore + "Disk(3) = {0.5, 0.5, 0, 0.3}; Rotate{{0, 0, 1}, {0.5, 0.5, 0}, 0.2}{ Surface{3}; }" + Second, Touch),
        (3, Cube + "Box(2) = {0.33, 0.29, 1, 0.05, 0.05, 0.1}; Physical Volume(\"a\") = {1, 2};",
            "two pieces of region 'a' near \\(0.3.*, 1\\).*Volume\\{:\\}"),
        (3, Cube + "Cylinder(2) = {0.5, 0.5, 0, 0, 0, 1, 0.3};" + CutVolume + "Cylinder(3) = {0.5, 0.5, 0.1, 0, 0, 1, 0.3};"
            + "Rotate{{0, 0, 1}, {0.5, 0.5, 0}, 0.2}{ Volume{3}; }" + Second, Touch),
        (2, Square + "Rectangle(2) = {1.0001, 0, 0, 1, 1};", null),
        (2, Square + "Rectangle(2) = {1, 1, 0, 1, 1}; Coherence;", null),
        (2, Bore + "Disk(3) = {0.5, 0.5, 0, 0.297}; Rotate{{0, 0, 1}, {0.5, 0.5, 0}, 0.2}{ Surface{3}; }" + Second, null),
        (2, Square + "Rectangle(2) = {1, 0.13, 0, 1, 0.4}; BooleanFragments{ Surface{:}; Delete; }{}", null),
        (2, Square + "Rectangle(2) = {1, 0, 0, 1, 1}; Coherence; Physical Curve(1) = Curve{:}; Physical Surface(1) = {1, 2};",
            null),
        (2, Square + "Point(9) = {0.3, 0.5, 0}; Point(10) = {0.8, 0.5, 0}; Line(9) = {9, 10}; Line{9} In Surface{1};"
            + "Physical Curve(1) = {9}; Physical Surface(1) = {1}; Rectangle(2) = {3, 0, 0, 1, 1}; Physical Surface(2) = {2};"
            + "Mesh 2; Plugin(Crack).Dimension = 1; Plugin(Crack).PhysicalGroup = 1; Plugin(Crack).Run;", null),
        (3, Cube + "Box(2) = {0.3, 0.3, 1.001, 1, 1, 1};", null));

    [Fact]
    public void CurvesOfStraightCellsAreFound() => Require(
        (2, "Disk(1) = {0, 0, 0, 1}; Physical Curve(\"rim\") = {1}; Physical Surface(1) = {1};", "'rim' near .*-order 2"),
        (2, Square + "Disk(2) = {0.5, 0.5, 0, 0.02};" + CutSurface, Curved),
        (2, "Rectangle(1) = {0, 0, 0, 1, 1, 0.05};", "as do 3 others"),
        (2, "Disk(1) = {0, 0, 0, 2, 0.5};", Curved),
        (2, Square + "Disk(2) = {0, 0, 0, 0.7};" + CutSurface, Curved),
        (2, Square + "Disk(2) = {0.5, 0.5, 0, 0.3}; Coherence; Physical Surface(1) = {2}; Physical Surface(2) = {3};",
            "of region . near"),
        (3, "Cylinder(1) = {0, 0, 0, 0, 0, 1, 0.5};", Curved),
        (3, "Sphere(1) = {0, 0, 0, 0.5};", Curved),
        (3, "Box(1) = {0, 0, 0, 1, 1, 0.02}; Cylinder(2) = {0.5, 0.5, 0, 0, 0, 1, 0.05};" + CutVolume, Curved),
        (3, Cube + "Cylinder(2) = {0.5, 0.5, 0, 0, 0, 1, 0.1};" + CutVolume, Curved),
        (3, Cube + "Fillet{1}{1}{0.1}", Curved),
        (3, Cube + "Fillet{1}{1}{0.4}", Curved),
        (3, "Disk(1) = {0, 0, 0, 0.5}; Extrude{0, 0, 1}{ Surface{1}; Layers{4}; }", Curved));

    [Fact]
    public void PolygonsAndCurvedCellsAreLeftAlone() => Require(
        (2, Square + "Rectangle(2) = {0.5, 0.5, 0, 1, 1};" + CutSurface, null),
        (2, Polygon(6, 0.1), null),
        (2, Polygon(8, 1), null),
        (2, Polygon(40, 1) + "Mesh.MeshSizeMax = 0.1;", null),
        (2, Outline("0, 1, 1, 0.95, 0", "0, 0, 0.95, 1, 1"), null),
        (2, Outline("0.02, 0.2, 0.22, 0.22, 0.2, 0.02, 0, 0", "0, 0, 0.02, 0.2, 0.22, 0.22, 0.2, 0.02"), null),
        (2, Outline("0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.3", "0, 0.02, 0, 0.02, 0, 0.02, 0, 1"), null),
        (2, "Disk(1) = {0, 0, 0, 1};" + Second, null),
        (3, Cube + "Chamfer{1}{1}{1}{0.05}", null),
        (3, Cube + "Chamfer{1}{1:12}{1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4}{0.05}", null),
        (3, Cube + "Chamfer{1}{1:12}{1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 4}{0.2}", null),
        (3, Polygon(6, 0.2) + "Extrude{0, 0, 1}{ Surface{1}; }", null),
        (3, Polygon(12, 1) + "Extrude{0, 0, 0.05}{ Surface{1}; }", null),
        (3, Cube + "Rotate{{1, 2, 3}, {0, 0, 0}, 0.4}{ Volume{1}; }", null));

    [Fact]
    public void TheDrawingDecidesWhereTheShapeCannot()
    {
        const string Start = "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.3;";
        byte[] Meshed(string script, int dimension) => GmshProgram.Save(Start + script, $"Mesh {dimension};")[0];
        Assert.Contains(Curved, Assert.Single(Warnings(Meshed(Square + "Disk(2) = {0, 0, 0, 0.2};" + CutSurface, 2))));
        Assert.Empty(Warnings(Meshed(Polygon(12, 0.2), 2)));
        Assert.Empty(Warnings(Meshed(Polygon(12, 0.2) + "Extrude{0, 0, 1}{ Surface{1}; }", 3)));
    }

    // With a uniform source, the centre of a disc is too cold by the share of the area that its polygon lacks.
    [Fact]
    public void TheCostIsThatOfTheMissingArea()
    {
        byte[] disc = GmshProgram.Save("SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1};", "Mesh 2;")[0];
        string percent = Regex.Match(Assert.Single(Warnings(disc)), "off by (.+?) %").Groups[1].Value;
        double missing = 100 * (1 - Reading.Accepted(disc).Measure() / Math.PI);
        Assert.Equal(missing, double.Parse(percent, CultureInfo.InvariantCulture), 0.05 * missing);
    }

    [Fact]
    public void RunAndCheckSayItOnce()
    {
        using var folder = new TemporaryFolder();
        string script = "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Rectangle(2) = {0, 0, 0, 2, 1};";
        File.WriteAllBytes(folder.PathOf("a.msh"), GmshProgram.Save(script, "Mesh.MeshSizeMin = 0.5; Mesh 2;")[0]);
        string problem =
            folder.Write("a.toml", "system = 'heat'\nmesh.file = 'a.msh'\nboundaries.all.u = 0");
        foreach ((string command, int ranks) in ((string, int)[])[("check", 0), ("run", 2)])
        {
            LaunchResult result = Launcher.Run(ranks, command, problem, "-o", folder.PathOf("out"));
            Assert.True(result.ExitCode == 0, result.ToString());
            Assert.Single(Regex.Matches(result.Error, Touch));
            Assert.Single(Regex.Matches(result.Error, Curved));
        }
    }

    private static string Polygon(int sides, double radius)
    {
        string All(string function) => string.Join(
            ", ", Enumerable.Range(0, sides).Select(i => FormattableString.Invariant($"{radius}*{function}(2*Pi*{i}/{sides})")));
        return Outline(All("Cos"), All("Sin"));
    }

    private static string Outline(string x, string y) => $$"""
        x[] = {{{x}}}; y[] = {{{y}}}; n = #x[];
        For i In {1:n}
          Point(i) = {x[i - 1], y[i - 1], 0, 1};
        EndFor
        For i In {1:n}
          Line(i) = {i, i % n + 1};
        EndFor
        Curve Loop(1) = {1:n}; Plane Surface(1) = {1};
        """;

    private static List<string> Warnings(byte[] content, bool knowsDrawing = true)
    {
        List<string> warnings = [];
        WholeMesh mesh = GmshReader.Read(content, "a.msh", _ => { });
        DrawingFaults.Warn(knowsDrawing ? mesh : mesh with { DrawnOn = null }, "a.msh", warnings.Add);
        return warnings;
    }

    // Each drawing gives just one warning, which matches its pattern; or none.
    private static void Require(params (int Dimension, string Script, string? Pattern)[] drawings)
    {
        const string Start = "Delete All; SetFactory(\"OpenCASCADE\"); Mesh.ElementOrder = 1; Mesh.MeshSizeMax = 0.3;\n";
        byte[][] meshes = GmshProgram.Save("",
        [
            .. drawings.Select(drawing =>
                Start + drawing.Script + (drawing.Script.Contains("Mesh 2;") ? "" : $"\nMesh {drawing.Dimension};")),
        ]);
        IEnumerable<(string? Pattern, List<string> Said)> Trials(bool knowsDrawing) =>
            drawings.Zip(meshes, (drawing, mesh) => (drawing.Pattern, Warnings(mesh, knowsDrawing)));
        Assert.All(Trials(knowsDrawing: true).Concat(Trials(knowsDrawing: false)), each => Assert.True(
            each.Pattern is null ? each.Said is [] : each.Said is [var only] && Regex.IsMatch(only, each.Pattern),
            $"[{string.Join('\n', each.Said)}]"));
    }
}
