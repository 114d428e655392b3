using System.IO.Compression;
using System.Text.Json.Nodes;

namespace LsFemMpi.Tests.Releases;

// Release 0.1.0 wrote these on 2 ranks until SIGUSR1 stopped it. They lack report.html, and problem_folder is made ".".
public sealed class StoredRunTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("solid")]
    [InlineData("cooling")]
    [InlineData("cube")]
    public void AStoppedRunGoesOnWithOtherRanks(string name)
    {
        string archive = Path.Combine(Repository.Root, "tests", "fixtures", "format-1", $"stopped-{name}.zip");
        ZipFile.ExtractToDirectory(archive, folder.Path);
        var run = new RunFolder(folder.Path);
        JsonNode stored = run.Result;
        string[] contents = [.. run.Contents];
        Assert.Equal(("interrupted", 2), ((string?)stored["status"], (int?)stored["ranks"]));

        var options = new LaunchOptions { WorkingFolder = folder.Path };
        LaunchResult launch = Launcher.Run(3, options, "run", "problem.toml", "--resume", "-o", ".");
        Assert.True(launch.ExitCode == 0, launch.ToString());
        JsonNode resumed = run.Result;
        Assert.Equal(("finished", 3), ((string?)resumed["status"], (int?)resumed["ranks"]));
        run.AssertAnswers(name);
        Released.AssertKept(contents, run.Contents);
        Assert.Equal(resumed["levels"]!.AsArray().Count + 1, run.History.Length);
        AssertGoesOn(stored["levels"]!.AsArray(), resumed["levels"]!.AsArray());
        if (stored["time_steps"] is JsonArray steps)
            AssertGoesOn(steps, resumed["time_steps"]!.AsArray());
    }

    // Checkpoint format 2, with curved cells, two fields and a table. If this fails, the format has changed and needs a new
    // number.
    [Fact]
    public void ACurvedCoupledRunIsTakenFurther()
    {
        ZipFile.ExtractToDirectory(
            Path.Combine(Repository.Root, "tests", "fixtures", "format-2", "curved-coupled.zip"), folder.Path);
        var run = new RunFolder(folder.Path);
        JsonNode stored = run.Result;
        var options = new LaunchOptions { WorkingFolder = folder.Path };
        LaunchResult launch =
            Launcher.Run(3, options, "run", "problem.toml", "--resume", "-o", ".", "--set", "refinement.levels=4");
        Assert.True(launch.ExitCode == 0, launch.ToString());
        AssertGoesOn(stored["levels"]!.AsArray(), run.Result["levels"]!.AsArray());

        // A quarter of a ring with radii 1 and 2, across which κ dT adds up to 2000.
        Assert.Equal(Math.PI, (double)run.Result["quantities"]!["length"]!["value"]!, 1e-4);
        Assert.Equal(1000 * Math.PI / Math.Log(2), (double)run.Result["quantities"]!["heat"]!["value"]!, 2.0);
    }

    // Checkpoint format 3, with a solid's energy and the vertices' parents. The reference is Cook's converged tip.
    [Fact]
    public void ASolidWithAnEnergyIsTakenFurther()
    {
        ZipFile.ExtractToDirectory(Path.Combine(Repository.Root, "tests", "fixtures", "format-3", "solid.zip"), folder.Path);
        var run = new RunFolder(folder.Path);
        JsonNode stored = run.Result;
        var options = new LaunchOptions { WorkingFolder = folder.Path };
        LaunchResult launch =
            Launcher.Run(3, options, "run", "problem.toml", "--resume", "-o", ".", "--set", "refinement.levels=10");
        Assert.True(launch.ExitCode == 0, launch.ToString());
        JsonArray levels = run.Result["levels"]!.AsArray();
        AssertGoesOn(stored["levels"]!.AsArray(), levels);
        Assert.Equal(0.043107, (double)run.Result["probes"]!["tip"]![1]!, 2e-6);
        Assert.InRange((int)levels[^1]!["linear_iterations"]!, 1, 20);
    }

    // A run that began anew would have other figures, if only for its ranks. Writing the files adds to a level's seconds.
    private static void AssertGoesOn(JsonArray stored, JsonArray resumed)
    {
        Assert.InRange(stored.Count, 1, resumed.Count - 1);
        foreach (var (before, after) in stored.Zip(resumed))
        {
            Assert.All(before!.AsObject().Where(field => field.Key != "seconds"), field => Assert.True(
                JsonNode.DeepEquals(field.Value, after![field.Key]), $"{field.Key} was {field.Value}, not {after[field.Key]}."));
        }
    }
}
