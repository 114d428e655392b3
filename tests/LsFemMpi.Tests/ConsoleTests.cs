namespace LsFemMpi.Tests;

public sealed class ConsoleTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public ConsoleTests() => folder.Write("steps.toml", """
        system = "heat"
        mesh = { shape = "square", divisions = 1 }
        parameters = { capacity = 1, f = 1 }
        boundaries.left.u = 0
        time = { end = 1, step = 0.001 }
        output.fields = "none"
        """);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("LsFemMpi steps.toml > log")]
    [InlineData("mpiexec -n 1 LsFemMpi steps.toml > log")]
    public void ALogHasPlainLinesAndFewForManyTimeSteps(string command)
    {
        OnTerminal(command);
        string log = File.ReadAllText(folder.PathOf("log"));
        Assert.DoesNotContain(log, letter => char.IsControl(letter) && letter != '\n');
        string[] rows = log.Split("\n\n")[1].Split('\n')[1..];
        Assert.InRange(rows.Length, 40, 45);
        Assert.StartsWith("  999           1  ", rows[^1]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("mpiexec --oversubscribe -n 2")]
    public void ATerminalShowsProgressWhileTheRunWaits(string launcher)
    {
        // PETSc's monitor waits for a reader of its pipe, which comes only once the progress has been seen.
        string shown = OnTerminal($"""
            mkfifo pipe
            (until grep -qE ', [0-9]+ s' screen; do sleep 0.1; done; exec cat <> pipe > /dev/null) &
            {launcher} LsFemMpi steps.toml --set time.step=1 --set solver.linear=amg -- -ksp_monitor ascii:pipe && kill $!
            """);
        Assert.DoesNotContain('\e', shown);
        Assert.Matches(@"\r  level 0(, step 1 from \S+)?: [a-z ]+, \d+ s", shown);
        Assert.Matches(@"\r +\rsteps.toml: heat", shown);
    }

    private string OnTerminal(string command)
    {
        var options = new LaunchOptions
        {
            WorkingFolder = folder.Path,
            Environment =
            {
                ["PATH"] = Launcher.PathWithProgram,
                ["SHELL"] = "/bin/sh",
                ["TERM"] = "xterm",
            },
        };
        LaunchResult run = Launcher.RunProgram(
            "script", 0, options, "--quiet", "--return", "--flush", "--command", command, "screen");
        Assert.True(run.ExitCode == 0, run.ToString());
        return run.Output;
    }
}
