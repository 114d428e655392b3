namespace LsFemMpi.Cli;

/// <summary>What the launcher says about this process, before MPI has started.</summary>
internal static class Launch
{
    private static readonly string[] RankVariables = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

    /// <summary>Whether this is rank 0, or a process without a launcher.</summary>
    public static bool IsFirstRank =>
        Array.TrueForAll(RankVariables, name => Environment.GetEnvironmentVariable(name) is null or "0");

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
                    process = File.ReadLines($"/proc/{process}/status").First(line => line.StartsWith("PPid:", StringComparison.Ordinal))[5..].Trim();
                return OutputOf(process) is { } device
                    && (device.StartsWith("/dev/pts/", StringComparison.Ordinal) || device.StartsWith("/dev/tty", StringComparison.Ordinal));
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return false;
            }
        }
    }

    private static string? OutputOf(string process) => new FileInfo($"/proc/{process}/fd/1").LinkTarget;
}
