using System.Diagnostics;
using LsFemMpi.Tests.Output.Checkpoints;

namespace LsFemMpi.Tests;

public sealed class StoppingTests : IDisposable
{
    private static readonly string[] Adaptive =
    [
        "heat-lshape", "--set", "refinement.max_dofs=3000", "--set", "refinement.theta=0.3", "--set", "solver.tolerance=1e-7",
        "--set", "solver.linear=direct", "--set", "checkpoint.every=0",
    ];

    private readonly TemporaryFolder folder = new();

    private string Output => folder.PathOf("out");

    public void Dispose() => folder.Dispose();

    // A level takes some tens of milliseconds, so the kills fall into solves, refinement, checkpoints and output alike.
    [Fact]
    public void ARunKilledAtRandomMomentsEndsAtTheUninterruptedAnswer()
    {
        Assert.Equal(0, Launcher.Run(2, [.. Adaptive, "-o", folder.PathOf("whole")]).ExitCode);
        var random = new Random(6);
        int kills = 0;
        while (true)
        {
            (int known, int delay) = (RowCount(), random.Next(80));
            LaunchResult run = Run(1 + (kills % 3), [.. Adaptive, "--resume"], process =>
            {
                WaitUntil(process, () => RowCount() > known);
                if (kills < 5 && !process.WaitForExit(delay))
                    process.Kill(entireProcessTree: true);
            });
            if (run.ExitCode == 0)
                break;
            Assert.True(++kills <= 5 && !run.Error.Contains("error:", StringComparison.Ordinal), run.ToString());
        }

        Assert.True(kills > 0);
        Answers.AssertSame(Answers.In(folder.PathOf("whole")), Answers.In(Output));
        Assert.DoesNotContain(Directory.GetFiles(Output, "*", SearchOption.AllDirectories),
            file => file.EndsWith(".tmp", StringComparison.Ordinal));
    }

    [Fact]
    public void Sigusr1InTheMiddleOfASolveKeepsTheIterate()
    {
        // Jacobi takes hundreds of CG steps, and PETSc's monitor tells when they have begun.
        string monitor = folder.PathOf("monitor.txt");
        string[] problem = ["heat-square", "--set", "mesh.divisions=32", "--set", "solver.tolerance=1e-10"];
        LaunchResult run = Run(2, [.. problem, "--", "-pc_type", "jacobi", "-ksp_monitor", $"ascii:{monitor}"], process =>
        {
            WaitUntil(process, () => File.Exists(monitor) && new FileInfo(monitor).Length > 0);
            Signal(process, "USR1");
        });
        Assert.True(run.ExitCode == 75, run.ToString());
        Assert.True(Answers.In(Output) is { Status: RunStatus.Interrupted, Levels.Count: 0 });

        LaunchResult resumed = Run(3, [.. problem, "--resume"]);
        Assert.Contains("Resumed from", resumed.Output);
        Assert.Equal(0, Launcher.Run(0, [.. problem, "-o", folder.PathOf("whole")]).ExitCode);
        Answers.AssertSame(Answers.In(folder.PathOf("whole")), Answers.In(Output));
    }

    [Theory]
    [InlineData("TERM")]
    [InlineData("INT")]
    public void ASignalToEndLeavesACheckpointThatOnlyFreshDiscards(string signal)
    {
        LaunchResult run = Run(0, ["heat-lshape", "--set", "refinement.max_dofs=5e6"], process =>
        {
            WaitUntil(process, () => RowCount() > 0);
            Signal(process, signal);
        });
        Assert.True(run.ExitCode == 75, run.ToString());
        Assert.Equal(RunStatus.Interrupted, Answers.In(Output).Status);
        Assert.True(File.Exists(Path.Combine(Output, "solution.pvd")));
        Assert.Equal(2, Run(0, ["heat-square"]).ExitCode);
        Assert.Equal(0, Run(0, ["heat-square", "--fresh"]).ExitCode);
    }

    [Fact]
    public void TheWallTimeComesFromAFlagOrFromSlurm()
    {
        Assert.Equal(75, Run(2, [.. Adaptive, "--wall-time", "0:00:00"]).ExitCode);
        Assert.Equal(2, Run(0, [.. Adaptive, "--wall-time", "90"]).ExitCode);
        var ended = new LaunchOptions { Environment = { ["SLURM_JOB_ID"] = "1", ["SLURM_JOB_END_TIME"] = "1" } };
        Assert.Equal(75, Launcher.Run(0, ended, [.. Adaptive, "--resume", "-o", Output]).ExitCode);
        Assert.Equal(0, Launcher.Run(0, ended, [.. Adaptive, "--resume", "-o", Output, "--wall-time", "1-00:00:00"]).ExitCode);
    }

    private static void WaitUntil(Process process, Func<bool> condition)
    {
        while (!condition() && !process.HasExited)
            Thread.Sleep(2);
    }

    private static void Signal(Process process, string signal) =>
        Launcher.RunProgram("bash", 0, new LaunchOptions(), "-c", $"kill -s {signal} {process.Id}");

    private int RowCount() => File.Exists(Path.Combine(Output, "result.json")) ? Answers.RowsIn(Output).Length : 0;

    private LaunchResult Run(int ranks, string[] arguments, Action<Process>? meanwhile = null) =>
        Launcher.Run(ranks, new LaunchOptions { Meanwhile = meanwhile }, ["run", "-o", Output, .. arguments]);
}
