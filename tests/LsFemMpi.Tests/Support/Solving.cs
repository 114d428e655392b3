namespace LsFemMpi.Tests.Support;

/// <summary>Short ways to the public API, inside a method that runs on ranks.</summary>
internal static class Solving
{
    /// <summary>A system on the unit square or cube.</summary>
    public static Problem OnUnitShape(string system, int dimension, int divisions) => new Problem($"{system} in {dimension}D")
        .Set("system", system).Set("mesh.shape", dimension == 2 ? "square" : "cube").Set("mesh.divisions", divisions);

    /// <summary>Collective. The result of a run that must finish.</summary>
    public static RunResult Solve(Problem problem, string? outputFolder = null)
    {
        RunResult result = Attempt(problem, outputFolder);
        Assert.True(result.Status == RunStatus.Finished, $"{problem.Name}: {result.Message}");
        return result;
    }

    /// <summary>Collective. The result of a run, however it ends.</summary>
    public static RunResult Attempt(Problem problem, string? outputFolder = null)
    {
        using Solution solution = Simulation.Run(problem, Ranks.Runtime.World, new RunOptions { OutputFolder = outputFolder });
        return solution.Result;
    }

    /// <summary>Asserts that two lists agree entry by entry.</summary>
    public static void AssertClose(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance) => Assert.True(
        expected.Count == actual.Count && expected.Zip(actual).All(pair => Math.Abs(pair.First - pair.Second) <= tolerance),
        $"Expected ({string.Join(", ", expected)}) within {tolerance}, but got ({string.Join(", ", actual)}).");
}
