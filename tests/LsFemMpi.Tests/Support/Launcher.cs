using System.Diagnostics;

namespace LsFemMpi.Tests.Support;

/// <summary>How a process ended, and what it wrote to standard output and standard error.</summary>
internal sealed record LaunchResult(int ExitCode, string Output, string Error)
{
    public override string ToString() => $"exit code {ExitCode}\n{Error}\n{Output}";
}

/// <summary>The surroundings of a launched process.</summary>
internal sealed record LaunchOptions
{
    /// <summary>Variables to set; a null value removes one.</summary>
    public Dictionary<string, string?> Environment { get; init; } = [];

    public string WorkingFolder { get; init; } = Repository.Root;

    /// <summary>Gets the launcher's process once it has started, to signal it or to kill it.</summary>
    public Action<Process>? Meanwhile { get; init; }

    /// <summary>Only a guard against deadlock, and so far more than any test needs.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(5);
}

/// <summary>Starts the built program, or any other, as a user would. Zero ranks means without mpiexec.</summary>
internal static class Launcher
{
    public static string Program { get; } = Path.Combine(Repository.Root, "build", "bin", "LsFemMpi");

    /// <summary>A value of PATH under which a shell finds the program by its name.</summary>
    public static string PathWithProgram => $"{Path.GetDirectoryName(Program)}:{Environment.GetEnvironmentVariable("PATH")}";

    public static LaunchResult Run(int ranks, params string[] arguments) => Run(ranks, new LaunchOptions(), arguments);

    public static LaunchResult Run(int ranks, LaunchOptions options, params string[] arguments)
    {
        Assert.True(File.Exists(Program), $"{Program} is missing. Run 'cmake -B build && cmake --build build' first.");
        return RunProgram(Program, ranks, options, arguments);
    }

    public static LaunchResult RunProgram(string program, int ranks, LaunchOptions options, params string[] arguments)
    {
        using var session = new TemporaryFolder();
        string[] launcher = ranks == 0 ? [] : ["mpiexec", "--oversubscribe", "-n", $"{ranks}"];
        using Core? core = ranks > 1 ? new Core() : null;
        string[] command =
            [.. core is null ? [] : (string[])["taskset", "--cpu-list", $"{core.Number}"], .. launcher, program, .. arguments];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = options.WorkingFolder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
                ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",

                // Tests run side by side: their ranks must share the cores, and must not share Open MPI's scratch folder.
                ["OMPI_MCA_mpi_yield_when_idle"] = ranks > 1 ? "1" : "0",
                ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
                ["OMPI_MCA_orte_tmpdir_base"] = session.Path,

                // After a rank fails, mpiexec would wait a second between the signals that it sends to the others.
                ["OMPI_MCA_odls_base_sigkill_timeout"] = "0",
            },
        };
        foreach (var (name, value) in options.Environment)
            start.Environment[name] = value;

        using var process = Process.Start(start)!;
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        options.Meanwhile?.Invoke(process);
        if (!process.WaitForExit(options.Timeout))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"'{string.Join(' ', command)}' did not end within {options.Timeout}.\n{error.Result}\n{output.Result}");
        }

        return new LaunchResult(process.ExitCode, output.Result, error.Result);
    }
}
