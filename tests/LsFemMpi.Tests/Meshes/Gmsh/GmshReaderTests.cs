using System.Text;
using LsFemMpi.Meshes;
using LsFemMpi.Meshes.Gmsh;
using static LsFemMpi.Tests.Meshes.Gmsh.Reading;

namespace LsFemMpi.Tests.Meshes.Gmsh;

public class GmshReaderTests
{
    private static readonly WholeMesh Square = Accepted(Sample.Square.Save());

    [Fact]
    public void TagsGiveTheOrderAndGroupsTheLabels()
    {
        Assert.Equal([0, 0, 1, 0, 1, 1, 0, 1], Square.Coordinates);
        Assert.Equal([0, 1, 2, 0, 2, 3], Square.Cells);
        var groups = Square.Groups;
        Assert.Equal([new(1, "plate"), new PhysicalGroup(5, null)], groups.Regions);
        Assert.Equal(
            [new(1, "côté bas"), new(2, "wall"), new(3, "cut", 1), new(4, "unused"), new PhysicalGroup(7, null)],
            groups.Boundaries);
        Assert.Equal([[0, 1], [0]], Square.CellLabels.Select(label => groups.CellLabels[label]));
        Assert.Equal(
            [[1], [2], [0, 1], [], [4], [2]],
            Square.FacetLabels.Select(label => groups.FacetLabels[label]));
        Assert.Equal([1, 5], Enumerable.Range(0, 6).Where(slot => groups.SideOf(Square.FacetLabels[slot]) == FacetSide.Inner));
        Assert.Equal(5, groups.FacetLabels.Length);
    }

    [Fact]
    public void NeitherLayoutNorOrderNorOrientationMatters()
    {
        var random = new Random(1);
        T[] Shuffled<T>(IEnumerable<T> items) => [.. items.OrderBy(_ => random.Next())];
        foreach (var sample in new[] { Sample.Square, Sample.Grid(2, 3), Sample.Grid(3, 2) })
        {
            foreach (var layout in Layout.All)
            {
                var mixed = sample with
                {
                    Nodes = Shuffled(sample.Nodes.Select(node => node with { Tag = node.Tag * 50_000_000 })),
                    Elements = Shuffled(
                        sample.Elements.Select(e => e with { Nodes = Shuffled(e.Nodes.Select(tag => tag * 50_000_000)) })),
                };
                AssertSame(Accepted(sample.Save()), Accepted(mixed.Save(layout)));
            }
        }
    }

    [Theory]
    [InlineData(2.2)]
    [InlineData(4.0)]
    [InlineData(4.1)]
    public void TextIsReadHoweverAnEditorSavedIt(double version)
    {
        string text = Sample.Square.Text(version);
        string[] edits =
        [
            text.Replace("\n", "\r\n"), text.Replace('\n', '\r'), text.Replace("\n", " \t\n\n  "),
            text.TrimEnd(), text + "\u001A",
            "$Comments\n$Nodes are below\n$EndComments\n" + text + "$NodeData\n1\n\"u\"\n$EndNodeData\n",
            text + "$Periodic\n0\n$EndPeriodic\n", text + "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
            text.Replace("\"wall\"", "wall"), text.Replace("7 7 0\n", "+7. .7E+01 -0\n"),
        ];
        Assert.All(edits, edit => AssertSame(Square, Accepted(edit.Bytes())));
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32 })
            AssertSame(Square, Accepted([.. encoding.Preamble, .. encoding.GetBytes(text)]));
        AssertSame(Square, Accepted(Encoding.Unicode.GetBytes(text)));
        AssertSame(Square, Accepted(Encoding.Latin1.GetBytes(text), "Windows-1252"));
    }

    [Fact]
    public void NamesWithoutADimensionAreReadInFormat2Point0()
    {
        string text = (Sample.Square with { Names = ["2 \"wall\""] }).Text(2.2).Replace("2.2 0 8", "2 0 8");
        Assert.Equal([null, "wall", null, null], Accepted(text.Bytes()).Groups.Boundaries.Select(group => group.Name));
    }

    [Fact]
    public void AFileCutOffAnywhereSaysSo()
    {
        foreach (var layout in Layout.All)
        {
            byte[] whole = Sample.Square.Save(layout);
            for (int length = 1; length < whole.Length - 1; length++)
                Refused(whole[..length], "cut off");
        }
    }

    [Theory]
    [InlineData("2.2 0 8", "3 0 8", "line 2:", "format 3", "-format msh41")]
    [InlineData("2.2 0 8", "2.2 1 8", "byte 20:", "no binary data", "again")]
    [InlineData("25 7 7 0", "25 7,5 7 0", "line 17:", "\"7,5\"", "decimal comma")]
    [InlineData("25 7 7 0", "25 7 7", "line 17:", "too few or too many", "again")]
    [InlineData("25 7 7 0", "30 7 7 0", "node 30", "listed twice", "Merge")]
    [InlineData("30 1 1 0", "30 1 NaN 0", "node 30", "not finite", "mesh it again")]
    [InlineData("$Nodes\n5", "$Nodes\n4", "line 19:", "more than its header counts", "again")]
    [InlineData("$Nodes\n5", "$Nodes\n6", "line 20:", "less than its header counts", "again")]
    [InlineData("$Nodes\n5", "$Nodes\n-5", "line 14:", "negative", "again")]
    [InlineData("$Nodes\n5", "$Nodes\n40000000", "line 14:", "more than the rest of the file", "again")]
    [InlineData("$Nodes\n5", "$Nodes\n99999999999", "line 14:", "the limit is 50,000,000", "mesh.refine")]
    [InlineData("9 2 2 1 1 10 40 30", "9 2 2 1 1 10 41 30", "element 9", "node 41", "again")]
    [InlineData("9 2 2 1 1 10 40 30", "9 200 2 1 1 10 40 30", "line 29:", "element type 200", "triangles")]
    [InlineData("1 2 \"wall\"", "2 \"wall\"", "line 8:", "a dimension, a tag and a name", "inlet")]
    public void DamageIsNamedWithItsPlace(string good, string bad, string place, string cause, string remedy) =>
        Refused(Sample.Square.Text(2.2).Replace(good, bad).Bytes(), place, cause, remedy);

    [Fact]
    public void ABinaryFileCopiedAsTextSaysSo() => Refused(
        Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(Sample.Square.Save(new(4.1, true))).Replace("\n", "\r\n")), "CRLF");

    [Fact]
    public void AnEntityInTooManyGroupsIsRefused() =>
        Refused(Sample.Square.With([], new Element(20, [30, 40], [.. Enumerable.Range(1, 1001)])).Save(), "limit is 1000");

    [Theory]
    [InlineData(" \r\n", "empty")]
    [InlineData(GmshProgram.Plates, ".geo")]
    [InlineData("$NOD\n1\n1 0 0 0\n$ENDNOD\n", "format 1")]
    [InlineData("# vtk DataFile Version 2.0\n", "VTK")]
    [InlineData("solid part\n", "STL")]
    [InlineData("ISO-10303-21;\n", "CAD")]
    [InlineData("(0 \"grid\")\n(2 3)\n", "Fluent")]
    [InlineData("PK\u0003\u0004", "compressed")]
    [InlineData("version https://git-lfs.github.com/spec/v1\n", "git lfs pull")]
    [InlineData("1 2 3\n", "not a Gmsh mesh")]
    public void OtherFormatsAreNamed(string text, string phrase) => Refused(text.Bytes(), phrase);

    [Fact]
    public void LoadGivesTheBytesOrSaysWhyNot()
    {
        var folder = Directory.CreateTempSubdirectory("gmsh-");
        string path = Path.Combine(folder.FullName, "a b.msh"), link = Path.Combine(folder.FullName, "link.msh");
        static void Fails(string path, string cause) =>
            Assert.StartsWith($"{path}: {cause}", Assert.Throws<InputException>(() => GmshReader.Load(path)).Message);
        try
        {
            File.CreateSymbolicLink(link, path);
            Fails(folder.FullName, "this is a folder");
            Fails(path, "the mesh file does not exist");
            Fails(link, "the mesh file does not exist");
            Fails(Path.Combine(path, "b.msh"), "the mesh file does not exist");
            File.WriteAllBytes(path, []);
            Fails(path, "the file is empty");
            File.WriteAllBytes(path, [1, 2]);
            Assert.Equal([1, 2], GmshReader.Load(link));
            using (var locked = File.Open(path, FileMode.Open, FileAccess.Write, FileShare.None))
            {
                Fails(path, "the mesh file cannot be read");
                locked.SetLength(GmshReader.MaxFileSize + 1);
            }
            Fails(link, "the file has 2,000,000,001 bytes");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
