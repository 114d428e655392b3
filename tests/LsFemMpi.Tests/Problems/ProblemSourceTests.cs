using System.Text;
using LsFemMpi.Meshes;
using LsFemMpi.Problems;
using static LsFemMpi.Tests.Problems.Drafts;

namespace LsFemMpi.Tests.Problems;

public sealed class ProblemSourceTests : IDisposable
{
    private const string Clean = """
        # température, "quoted" and 'not
        system = "sea-ice"
        order = 2
        [mesh]
        file = "my meshes/new.msh"
        [parameters]
        f = -0.5
        g = "1 - x"
        [exact]
        overkill = true
        [refinement]
        mode = "adaptive"
        max_dofs = 20000
        """;

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    public ProblemSourceTests() =>
        File.WriteAllBytes(Path.Combine(folder.CreateSubdirectory("my meshes").FullName, "new.msh"), [42]);

    public void Dispose() => folder.Delete(recursive: true);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void AnEncodingChangesNothing(string name, bool withMark)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(Values(Resolve(Clean)), Values(Load([.. withMark ? encoding.Preamble : [], .. encoding.GetBytes(Clean)])));
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData(" = ", "\u00A0=\t")]
    [InlineData("order = 2", "order = 2.0")]
    [InlineData("20000", "2e4")]
    [InlineData("20000", "\" 20000 \"")]
    [InlineData("-0.5", "'-0.5'")]
    [InlineData("-0.5", "\u22120.5")]
    [InlineData("1 - x", "1 \u2013 x")]
    [InlineData("true", "TRUE")]
    [InlineData("true", "'True'")]
    [InlineData("sea-ice", "Sea_Ice")]
    [InlineData("\"adaptive\"", "\u201CAdaptive\u201D")]
    [InlineData("\"adaptive\"", "\"adaptive\u201D")]
    [InlineData("\"adaptive\"", "\u2018adaptive\u2019")]
    [InlineData("\"1 - x\"", "\"\"\"\n1 - x\n\"\"\"")]
    public void AWayOfTypingChangesNothing(string clean, string typed) =>
        Assert.Equal(Values(Resolve(Clean)), Values(Resolve(Clean.Replace(clean, typed, StringComparison.Ordinal))));

    [Fact]
    public void ANameThatEndsInFileIsNoPath()
    {
        static string With(string value) => Clean.Replace("g = \"1 - x\"", $"profile = {value}", StringComparison.Ordinal);
        Assert.Equal(Values(Resolve(With("\"1 - x\""))), Values(Resolve(With("\"\"\"1 - \\\n  x\"\"\""))));
    }

    [Theory]
    [InlineData(@"""my meshes\new.msh""")]
    [InlineData(@""".\my meshes\\new.msh""")]
    [InlineData(@"'my meshes\new.msh'")]
    [InlineData(@"""my meshes/\u006eew.msh""")]
    public void BackslashesPartFolders(string path)
    {
        string toml = Clean.Replace("\"my meshes/new.msh\"", path, StringComparison.Ordinal);
        Assert.Equal([42], ((MeshFile)Load(Encoding.UTF8.GetBytes(toml)).Study.Mesh).Read());
    }

    [Fact]
    public void AMissingMeshIsNamedWithItsNeighbour()
    {
        string toml = Clean.Replace("new.msh", "New.msh", StringComparison.Ordinal);
        var mesh = (MeshFile)Load(Encoding.UTF8.GetBytes(toml)).Study.Mesh;
        Assert.Matches("p.toml:5: mesh.file: .*Did you mean 'new.msh'", Assert.Throws<InputException>(mesh.Read).Message);
    }

    [Fact]
    public void WhatCannotBeReadIsRefusedByCause()
    {
        Assert.Matches("p.toml:2: .*UTF-8", Refusal(Encoding.Latin1.GetBytes("# é\n[boundaries.\"côté\"]")));
        Assert.Matches("at most 1 MB", Refusal(new byte[ProblemSource.MostBytes + 1]));
        Assert.Matches("not a text file", Refusal(new byte[100]));
        Assert.Matches("nested", Refusal(Encoding.UTF8.GetBytes("a = " + new string('[', 500_000))));
        Assert.Matches("dots", Refusal(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat("a.", 100_000)) + "a = 1")));
        Assert.Matches("folder", Assert.Throws<InputException>(() => ProblemSource.Find(folder.FullName)).Message);
        Assert.Matches("'heat-lshape'", Assert.Throws<InputException>(() => ProblemSource.Find("heat-lshap")).Message);
    }

    [Fact]
    public void ADamagedFileEndsInAProblemOrOneLine()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 5000; trial++)
        {
            string text = Examples.Source(Examples.Names[random.Next(Examples.Names.Count)]).Text;
            for (int edits = random.Next(1, 5); edits > 0; edits--)
            {
                int removed = random.Next(7), start = random.Next(text.Length - removed);
                char[] inserted = random.GetItems<char>("[]{}\"'\\.,=#\n -+_e019ux:\u201C", random.Next(5));
                text = text.Remove(start, removed).Insert(start, new string(inserted));
            }

            if (Record.Exception(() => Resolve(text)) is { } error)
                Assert.Matches(@"^p\.toml[^\n]*$", Assert.IsType<InputException>(error).Message);
        }
    }

    private string Refusal(byte[] bytes) => Assert.Throws<InputException>(() => Load(bytes)).Message;

    private ResolvedProblem Load(byte[] bytes)
    {
        string path = Path.Combine(folder.FullName, "p.toml");
        File.WriteAllBytes(path, bytes);
        return Resolve(ProblemSource.Read(path));
    }
}
