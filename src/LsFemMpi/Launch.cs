namespace LsFemMpi.Cli;

/// <summary>What the launcher says about this process, before MPI has started.</summary>
internal static class Launch
{
    private static readonly string[] RankVariables = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

    // The innermost launcher comes first: mpiexec may itself have used srun.
    private static readonly string[] SizeVariables = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

    /// <summary>Whether this is rank 0, or a process without a launcher.</summary>
    public static bool IsFirstRank =>
        Array.TrueForAll(RankVariables, name => Environment.GetEnvironmentVariable(name) is null or "0");

    public static bool HasLauncher => Array.Exists(RankVariables, name => Environment.GetEnvironmentVariable(name) is not null);

    /// <summary>Whether srun has started several tasks without the means to find each other.</summary>
    public static bool LacksPmi => !HasLauncher && Processes > 1;

    private static int Processes =>
        SizeVariables.Select(name => int.TryParse(Environment.GetEnvironmentVariable(name), out int count) ? count : 0)
            .FirstOrDefault(count => count > 0, 1);

    /// <summary>What is wrong, if the launcher started several processes and MPI has made each a job of its own.</summary>
    public static string? Mismatch(int ranks) => ranks == 1 && Processes > 1
        ? $"The launcher started {Processes} separate one-rank jobs, not one job of {Processes} ranks. "
            + $"Use the mpiexec of {ParallelRuntime.MpiVersion}, with which LsFemMpi was built, or 'srun --mpi=pmix'."
        : null;

    /// <summary>Whether standard output ends on a terminal.</summary>
    public static bool HasTerminal
    {
        get
        {
            if (Console.IsOutputRedirected)
                return false;
            if (Environment.GetEnvironmentVariable(RankVariables[0]) is null)
                return true;

            // Open MPI gives every rank a terminal of its own, even when its own output goes to a log.
            try
            {
                string process = "self";
                while (OutputOf(process) == OutputOf("self"))
                    process = ParentOf(process);
                return OutputOf(process) is { Length: > 8 } device && device[..8] is "/dev/pts" or "/dev/tty";
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return false;
            }
        }
    }

    // The parent is the second field after the program's name, which stands in brackets.
    private static string ParentOf(string process) => File.ReadAllText($"/proc/{process}/stat").Split(')')[^1].Split(' ')[2];

    private static string? OutputOf(string process) => new FileInfo($"/proc/{process}/fd/1").LinkTarget;
}
