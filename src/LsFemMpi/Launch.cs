namespace LsFemMpi.Cli;

/// <summary>What the launcher says about this process, before MPI has started.</summary>
internal static class Launch
{
    private static readonly string[] RankVariables = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

    /// <summary>Whether this is rank 0, or a process without a launcher.</summary>
    public static bool IsFirstRank =>
        Array.TrueForAll(RankVariables, name => Environment.GetEnvironmentVariable(name) is null or "0");
}
