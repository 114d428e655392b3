using System.Globalization;
using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace LsFemMpi.Tests;

public sealed class ClusterCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AWeakStudyGrowsTheProblemAndGivesOversubscribedRunsNoEfficiency()
    {
        // .NET's own setting stands in for a container with one processor.
        var options = new LaunchOptions { Environment = { ["DOTNET_PROCESSOR_COUNT"] = "1" } };
        LaunchResult run = Launcher.Run(0, options, "scale", "heat-square", "--weak", "--ranks", "4,1", "-o", folder.Path);
        Assert.True(run.ExitCode == 0, run.ToString());
        Assert.Contains("4*", run.Output);
        Assert.Equal(["1", ""], Column("scaling.csv", "efficiency"));
        Assert.Equal(["3713", "14593"], Column("scaling.csv", "dofs"));
        Assert.Equal(["0", "0", "1", "2", "3"], Column("ranks.csv", "rank"));
        Assert.Equal([false, true, true, true, true], Column("ranks.csv", "bytes").Select(bytes => bytes != "0"));
        Assert.Equal(
            8, Directory.GetFiles(folder.Path, "*.svg").Count(file => XDocument.Load(file).Root!.Name.LocalName == "svg"));

        // As if four ranks had had their own cores, and had taken twice as long.
        JsonNode Result(int ranks) => JsonNode.Parse(File.ReadAllText(folder.PathOf($"ranks-{ranks}/result.json")))!;
        JsonNode four = Result(4);
        (four["oversubscribed"], four["seconds"]) = (false, 2 * (double)Result(1)["seconds"]!);
        folder.Write("ranks-4/result.json", four.ToJsonString());
        Directory.CreateDirectory(folder.PathOf("ranks-8"));
        folder.Write("ranks-8/result.json", "{\"format\": 1, \"sta");
        run = Launcher.Run(0, "scale", "--collect", folder.Path);
        Assert.Contains("ranks-8/result.json is left out", run.Error);
        Assert.Equal(
            14593 / (4 * 3713.0) / 2, double.Parse(Column("scaling.csv", "efficiency")[1], CultureInfo.InvariantCulture), 1e-12);
    }

    [Theory]
    [InlineData("--ranks is missing", "cook")]
    [InlineData("--ranks 1,two", "cook", "--ranks", "1,two")]
    [InlineData("'no-such-launcher'", "cook", "--ranks", "1", "--launcher", "no-such-launcher")]
    [InlineData("no subfolder", "--collect", ".")]
    public void AStudyWithAMistakeRunsNothing(string part, params string[] arguments)
    {
        LaunchResult run = Launcher.Run(0, new LaunchOptions { WorkingFolder = folder.Path }, ["scale", .. arguments]);
        Assert.True(run.ExitCode == 2 && run.Error.Contains(part, StringComparison.Ordinal), run.ToString());
        Assert.Empty(Directory.GetFileSystemEntries(folder.Path));
    }

    [Fact]
    public void TheDoctorFindsOneCoreForEachRankAndSpotsSeparateJobs()
    {
        LaunchResult run = Launcher.Run(2, "doctor");
        Assert.True(run.ExitCode == 0, run.ToString());
        Assert.All(
            ["libHYPRE", "SIMD", "2 on 1 host", "1 for BLAS", "all is well"],
            part => Assert.Single(run.Output.Split('\n'), line => line.Contains(part, StringComparison.Ordinal)));

        // What a process sees under the mpiexec of MPICH, with which Open MPI cannot talk.
        run = Launcher.Run(0, new LaunchOptions { Environment = { ["PMI_SIZE"] = "4", ["PMI_RANK"] = "0" } }, "doctor");
        Assert.True(
            run.ExitCode == 1 && run.Error.Contains("4 separate one-rank jobs", StringComparison.Ordinal), run.ToString());
        run = Launcher.Run(0, new LaunchOptions { Environment = { ["DOTNET_gcConcurrent"] = "1" } }, "doctor");
        Assert.True(run.ExitCode == 1 && run.Error.Contains("garbage collector", StringComparison.Ordinal), run.ToString());
    }

    // Open MPI's own monitoring sees the messages below MPI's interface. Small meshes would bring in MUMPS, which only it sees.
    [Fact]
    public void TheTrafficIsWhatOpenMpiCounts()
    {
        var options = new LaunchOptions
        {
            Environment =
            {
                ["OMPI_MCA_pml"] = "ob1,monitoring",
                ["OMPI_MCA_pml_monitoring_enable"] = "2",
                ["OMPI_MCA_pml_monitoring_enable_output"] = "3",
                ["OMPI_MCA_pml_monitoring_filename"] = folder.PathOf("sent"),
            },
        };
        Ranks.Run(2, options, () =>
        {
            using var runtime = ParallelRuntime.Start();
            Problem problem = Problem.Example("heat-square").Set("mesh.divisions", 64).Set("parameters.kappa", 1);
            using Solution solution = Simulation.Run(problem, runtime.World);
            (LevelResult level, int rank) = (solution.Result.Levels[0], runtime.World.Rank);
            string path = $"{Environment.GetEnvironmentVariable("OMPI_MCA_pml_monitoring_filename")}.{rank}.own";
            File.WriteAllText(path, $"E\t{rank}\t{1 - rank}\t{level.Bytes[rank]} bytes\t{level.Messages[rank]} msgs");
        });
        foreach (int rank in (int[])[0, 1])
            Assert.Contains(
                File.ReadAllText(folder.PathOf($"sent.{rank}.own")), File.ReadAllText(folder.PathOf($"sent.{rank}.prof")));
    }

    private string[] Column(string file, string name)
    {
        string[][] rows = Array.ConvertAll(File.ReadAllLines(folder.PathOf(file)), line => line.Split(','));
        return Array.ConvertAll(rows[1..], row => row[Array.IndexOf(rows[0], name)]);
    }
}
