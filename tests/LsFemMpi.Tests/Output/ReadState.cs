using System.Text.Json;

namespace LsFemMpi.Tests.Output;

/// <summary>One state of a .pvd file, as flat arrays from two independent readers.</summary>
internal sealed record ReadState(double Time, Dictionary<string, double[]> Vtk, Dictionary<string, double[]> Meshio)
{
    /// <summary>Reads a series. VTK's array <c>probes</c> is u at <paramref name="probes"/>.</summary>
    public static ReadState[] AllOf(string pvd, params double[][] probes)
    {
        string script = Path.Combine(Repository.Root, "tests", "LsFemMpi.Tests", "Output", "read_fields.py");
        LaunchResult run = Launcher.RunProgram("/usr/bin/python3", 0, new(), script, pvd, JsonSerializer.Serialize(probes));
        Assert.True(run.ExitCode == 0 && !run.Error.Contains("ERR", StringComparison.Ordinal), run.Error);
        ReadState[] states = JsonSerializer.Deserialize<ReadState[]>(run.Output)!;
        Assert.All(states, state => Assert.All(state.Meshio, array => Assert.Equal(state.Vtk[array.Key], array.Value)));
        return states;
    }
}
