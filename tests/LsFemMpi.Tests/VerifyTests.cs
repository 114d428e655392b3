namespace LsFemMpi.Tests;

public class VerifyTests
{
    [Fact]
    public void EachKindOfRowGetsItsVerdictOnce()
    {
        LaunchResult run = Launcher.Run(2, "verify", "heat-square", "relu-lshape");
        Assert.True(run is { ExitCode: 0, Error: "" }, run.ToString());
        Assert.Single(run.Output.Split('\n'), "Of 20 rows, 14 agree with the paper, 6 with DOLFINx only, and 0 miss.");
    }

    [Fact]
    public void ACrippledSolverMisses()
    {
        LaunchResult run = Launcher.Run(0, "verify", "cook", "--", "-ksp_type", "preonly", "-pc_type", "jacobi");
        Assert.True(run.ExitCode == 3, run.ToString());
        Assert.Contains("MISS", run.Output);
    }
}
