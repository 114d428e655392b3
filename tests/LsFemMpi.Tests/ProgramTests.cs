using System.Text.Json.Nodes;

namespace LsFemMpi.Tests;

public sealed class ProgramTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void WithoutArgumentsItSolvesAnExampleAndPrintsEachLevelOnce()
    {
        LaunchResult run = Run(2);
        Assert.True(run is { ExitCode: 0, Error: "" }, run.ToString());
        JsonNode result = Result("results/heat-lshape");
        Assert.Equal(("finished", 2), ((string?)result["status"], (int)result["ranks"]!));
        string[] table = run.Output.Split("\n\n")[1].Split('\n');
        Assert.Equal(
            result["levels"]!.AsArray().Select(level => $"{level!["dofs"]}"),
            table[1..].Select(row => row.Split(' ', StringSplitOptions.RemoveEmptyEntries)[2]));
        Assert.All(table, row => Assert.Equal(table[0].Length, row.Length));
        Assert.Contains("LsFemMpi new", run.Output);
        Assert.DoesNotContain('\e', run.Output);
    }

    [Fact]
    public void ACopiedExampleRunsAndIsNeverOverwritten()
    {
        Assert.Equal(0, Run(0, "new", "heat-inclusion").ExitCode);
        Assert.True(File.Exists(folder.PathOf("meshes/inclusion.geo")));
        File.AppendAllText(folder.PathOf("heat-inclusion.toml"), "mine = [0.5, 0.5]\n");
        Assert.Equal(2, Run(0, "new", "heat-inclusion").ExitCode);

        LaunchResult run = Run(0, "heat-inclusion.toml", "--set", "refinement.levels=1", "-q", "-o", "out", "--", "-no_such");
        Assert.True(run is { ExitCode: 0, Output: "" }, run.ToString());
        Assert.Contains("-no_such", run.Error);
        Assert.NotNull(Result("out")["probes"]!["mine"]);
    }

    [Fact]
    public void AToleranceOutOfReachIsExitThreeWithResults()
    {
        LaunchResult run = Run(2, "heat-lshape", "--set", "refinement.tolerance=1e-9", "--set", "refinement.levels=2");
        Assert.Equal(3, run.ExitCode);
        Assert.Single(run.Error.Split('\n'), line => line.StartsWith("error:", StringComparison.Ordinal));
        Assert.Equal("tolerance-not-reached", (string?)Result("results/heat-lshape")["status"]);
        Assert.True(File.Exists(folder.PathOf("results/heat-lshape/solution.pvd")));
    }

    [Fact]
    public void ThePhasesAddUpToTheRunAndAreStagesOfPetscsLog()
    {
        LaunchResult run = Run(2, "cook", "--quiet", "--", "-log_view");
        JsonNode result = Result("results/cook");
        var phases = result["levels"]!.AsArray().SelectMany(level => level!["seconds"]!.AsObject()).ToList();
        Assert.Equal(1, phases.Sum(phase => (double)phase.Value!) / (double)result["seconds"]!, 1e-9);
        string[] names = [.. phases.Select(phase => phase.Key).Except(["other"])];
        Assert.Contains("linear_solve", names);
        Assert.All(names, name => Assert.Matches($@"Event Stage \d+: {name}\b", run.Output));
    }

    [Theory]
    [InlineData("cycles 11 to 14", "cook", "--", "-sigma_pc_hypre_ams_cycle_type", "1")]
    [InlineData("PETSc has no 'hyper'", "cook", "--", "-field_pc_type", "hyper")]
    [InlineData("cannot move", "heat-transient", "--set", "boundaries.part.where=x < t", "--set", "boundaries.part.u=0")]
    [InlineData("Did you mean 'order'?", "heat-square", "--set", "ordr=1")]
    [InlineData("Did you mean 'cook'?", "run", "cok")]
    [InlineData("Did you mean '--output'?", "--ouput", "here")]
    [InlineData("KEY=VALUE", "cook", "--set", "order=1", "--set")]
    [InlineData("not a folder", "cook", "--output", "/dev/null/out")]
    public void AMistakeIsOneLineOnThreeRanksAndLeavesNoFiles(string part, params string[] arguments)
    {
        LaunchResult run = Run(3, arguments);
        Assert.True(run is { ExitCode: 2, Output: "" }, run.ToString());
        Assert.Single(run.Error.Split('\n'), line => line.Contains(part, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", run.Error);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Path));
    }

    // Two of the ranks have no cells, and so compile no kernel.
    [Fact]
    public void AWrongVectorWidthEndsAllRanks()
    {
        var options = new LaunchOptions { WorkingFolder = folder.Path, Environment = { ["LSFEMMPI_SIMD_BITS"] = "64" } };
        LaunchResult run = Launcher.Run(4, options, "heat-square", "--set", "mesh.divisions=1");
        Assert.True(run.ExitCode == 2 && run.Error.Contains("not a vector width", StringComparison.Ordinal), run.ToString());
    }

    [Theory]
    [InlineData("Example", "--help")]
    [InlineData("Example", "run", "--help")]
    [InlineData("Example", "new", "--help")]
    [InlineData("LsFemMpi ", "--version")]
    [InlineData("heat-lshape ", "examples")]
    public void InformationIsPrintedOnce(string start, params string[] arguments)
    {
        LaunchResult run = Run(2, arguments);
        Assert.Equal(0, run.ExitCode);
        Assert.Single(run.Output.Split('\n'), line => line.StartsWith(start, StringComparison.Ordinal));
    }

    private LaunchResult Run(int ranks, params string[] arguments) =>
        Launcher.Run(ranks, new LaunchOptions { WorkingFolder = folder.Path, Environment = { ["TERM"] = "xterm" } }, arguments);

    private JsonNode Result(string output) => JsonNode.Parse(File.ReadAllText(folder.PathOf($"{output}/result.json")))!;
}
