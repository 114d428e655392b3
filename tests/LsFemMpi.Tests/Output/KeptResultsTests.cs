using System.Xml.Linq;
using LsFemMpi.Output;
using LsFemMpi.Tests.Output.Checkpoints;

namespace LsFemMpi.Tests.Output;

/// <summary>No run loses the results of another, and none leaves half a file.</summary>
public sealed class KeptResultsTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARerunWithoutALevelDeletesNothingAndCanBeResumed() => Ranks.Run(2, (world, path) =>
    {
        Run(Small(), new RunOptions { OutputFolder = path });
        (string[] before, string attempt) = (Contents(path), LastAttempt.In(path));
        void AssertKept(RunResult result, RunStatus status)
        {
            Assert.Equal(before, Contents(path).Where(file => !file.StartsWith(attempt, StringComparison.Ordinal)));
            Assert.Contains("are kept", result.Message);
            Assert.Equal((status, result.Message), (Answers.In(attempt).Status, Answers.In(attempt).Message));
            world.Barrier();
        }

        var options = new RunOptions { OutputFolder = path };
        Problem hard = Small().Set("parameters.kappa", "1 + 100*u^2").Set("parameters.f", 100).Set("solver.max_newton_steps", 1);
        AssertKept(Run(hard, options), RunStatus.Failed);

        // The weights take a solve, in which the stop is noticed. With omega it is noticed in the first level's.
        RunOptions stopped = options with { Stop = new CancellationToken(canceled: true) };
        AssertKept(Run(Small().Set("solver.linear", "amg"), stopped), RunStatus.Interrupted);
        Problem transient =
            Small().Set("parameters.capacity", 1).Set("parameters.omega", 1).Set("time.step", 0.5).Set("time.end", 1);
        AssertKept(Run(transient, stopped), RunStatus.Interrupted);
        Assert.Contains(attempt, Assert.Throws<InputException>(() => Run(transient, options)).Message);
        List<string> notes = [];
        Answers.AssertSame(Run(transient, new RunOptions()), Run(transient, options with { Resume = true, OnNote = notes.Add }));
        Assert.StartsWith("Resumed", notes[0]);
        Assert.False(Path.Exists(attempt));
        Assert.Equal(3, XDocument.Load($"{path}/solution.pvd").Descendants("DataSet").Count());
    }, folder.Path);

    [Fact]
    public void AFolderInUseIsRefusedOnAllRanks() => Ranks.Run(2, (_, path) =>
    {
        var options = new RunOptions { OutputFolder = path, Fresh = true };
        string? refusal = null;
        Run(Small(),
            options with { OnLevel = _ => refusal = Assert.Throws<InputException>(() => Run(Small(), options)).Message });
        Assert.Contains("in use by another run", refusal);
        Assert.Equal(RunStatus.Finished, Run(Small(), options).Status);
    }, folder.Path);

    [Fact]
    public void ASecondProgramEndsWithCodeTwoUntilTheFirstIsKilled()
    {
        string[] small = ["run", "heat-square", "--set", "mesh.divisions=2", "-o", folder.Path];
        LaunchResult? second = null;
        void Meanwhile(System.Diagnostics.Process first)
        {
            while (!File.Exists(folder.PathOf("result.json")) && !first.HasExited)
                Thread.Sleep(5);
            second = Launcher.Run(0, small);
            first.Kill();
        }

        Launcher.Run(0, new LaunchOptions { Meanwhile = Meanwhile },
            [.. small, "--set", "time={end=1e6,step=1}", "--set", "parameters.capacity=1", "--set", "output.fields=none"]);
        Assert.True(second is { ExitCode: 2 } && second.Error.Contains("in use", StringComparison.Ordinal), $"{second}");
        Assert.True(File.Exists(folder.PathOf(FolderLock.Name)));
        Assert.Equal(0, Launcher.Run(0, small).ExitCode);
    }

    [Fact]
    public void AFileSizeLimitIsReportedAsAFullDiskIs()
    {
        string output = folder.PathOf("out");
        LaunchResult Limited(int kilobytes, string redirection = "") => Launcher.RunProgram(
            "bash", 0, new LaunchOptions { Environment = { ["DOTNET_EnableWriteXorExecute"] = "0", ["PMIX_MCA_gds"] = "hash" } },
            "-c", $"ulimit -f {kilobytes}; exec \"$0\" run heat-square --set mesh.divisions=16 -o \"$1\" {redirection}",
            Launcher.Program, output);
        void AssertRefused(LaunchResult run, string cause)
        {
            Assert.True(run.ExitCode == 2 && run.Error.Contains(cause, StringComparison.Ordinal), run.ToString());
            Assert.Empty(Directory.GetFiles(output, "*.tmp", SearchOption.AllDirectories));
        }

        AssertRefused(Limited(16), "cannot be written: the file is larger than 'ulimit -f'");
        Assert.Equal(RunStatus.Failed, Answers.In(output).Status);

        AssertRefused(Limited(1 << 20, "> /dev/full"), "standard output cannot be written");
        Assert.Equal(RunStatus.Finished, Answers.In(output).Status);

        string[] before = Contents(output);
        AssertRefused(Limited(1), "result.json: the output cannot be written");
        Assert.Equal(before, Contents(output));
    }

    private static Problem Small() => Problem.Parse("system = 'heat'\nmesh = { shape = 'square', divisions = 2 }", ".")
        .Set("parameters.f", 1).Set("boundaries.left.u", 0).Set("solver.tolerance", 1e-7).Set("solver.linear", "direct");

    private static string[] Contents(string path) =>
    [
        .. Directory.GetFiles(path, "*", SearchOption.AllDirectories).Order()
            .Select(file => $"{file} {Convert.ToBase64String(File.ReadAllBytes(file))}"),
    ];

    private static RunResult Run(Problem problem, RunOptions options)
    {
        using Solution solution = Simulation.Run(problem, Ranks.Runtime.World, options);
        return solution.Result;
    }
}
