using System.Text.RegularExpressions;

namespace LsFemMpi.Tests;

public partial class LayersTests
{
    private static readonly string[] Layers =
    [
        "Failures", "Parallel", "Formulas", "Meshes", "Elements", "Spaces", "Systems", "Models", "LeastSquares",
        "Preconditioners", "Solvers", "Sizing", "Quantities", "Goals", "Validation", "Adaptivity", "TimeStepping", "Studies",
        "Problems", "Output",
    ];

    private static readonly string Core = Path.Combine(Repository.Root, "src", "LsFemMpi.Core");

    // The entry points at the root come after all folders.
    private static readonly Source[] Sources =
    [
        .. Layers.SelectMany((folder, layer) => Read(folder, SearchOption.AllDirectories, layer)),
        .. Read("", SearchOption.TopDirectoryOnly, Layers.Length),
    ];

    [Fact]
    public void EveryFolderIsALayer() => Assert.Equal(
        Layers.Order(), new DirectoryInfo(Core).GetDirectories().Select(folder => folder.Name).Except(["bin", "obj"]).Order());

    [Fact]
    public void AFolderUsesOnlyThoseBeforeIt() => Assert.Empty(Sources
        .Where(source => source.Layer < Layers.Length)
        .SelectMany(source => LaterNames(source.Layer, source.Code).Select(name => $"{source.Name} uses {name}")));

    [Theory]
    [InlineData("using LsFemMpi.Output.Report;", true)]
    [InlineData("Warn($\"at {Problems.DottedKey.Join(name)}\");", true)]
    [InlineData("return RunStatus.Failed;", true)]
    [InlineData("void Solve(Problem problem)", true)]
    [InlineData("using LsFemMpi.Meshes; // for Output.Report", false)]
    [InlineData("throw new InputException(\"RunStatus\");", false)]
    public void AUseOfALaterFolderIsFound(string code, bool isFound) =>
        Assert.Equal(isFound, LaterNames(Array.IndexOf(Layers, "Solvers"), code).Any());

    private static IEnumerable<Source> Read(string folder, SearchOption depth, int layer) =>
        Directory.GetFiles(Path.Combine(Core, folder), "*.cs", depth)
            .Select(path => new Source(Path.GetRelativePath(Core, path), layer, File.ReadAllText(path)));

    // A folder's types are reached through its namespace. Those in the namespace LsFemMpi need none, and are found by name.
    private static IEnumerable<string> LaterNames(int layer, string code)
    {
        IEnumerable<string> folders = Layers.Skip(layer + 1).Select(folder => $@"LsFemMpi\.{folder}\b|{folder}\.[A-Z]");
        IEnumerable<string> types = Sources
            .Where(source => source.Layer > layer && source.Code.Contains("namespace LsFemMpi;", StringComparison.Ordinal))
            .SelectMany(source => TypeDeclaration().Matches(source.Code))
            .Select(declaration => declaration.Groups[1].Value)
            // Members have these two names as well, so they count only where a variable's name follows.
            .Select(name => name is "Problem" or "Solution" ? $@"{name}\?? [a-z]" : $@"{name}\b");
        string pattern = $@"(?<![\w.])({string.Join('|', folders.Concat(types))})";
        return Regex.Matches(CommentOrText().Replace(code, "${interpolated}"), pattern).Select(match => match.Value);
    }

    [GeneratedRegex(@"^(?:public|internal) (?:\w+ )*?(?:class|record|struct|enum|interface) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TypeDeclaration();

    // Interpolated text holds code, and so is kept.
    [GeneratedRegex("""//.*|"(?:[^"\\\n]|\\.)*"|(?<interpolated>\$"(?:[^"\\\n]|\\.)*")""")]
    private static partial Regex CommentOrText();

    private sealed record Source(string Name, int Layer, string Code);
}
