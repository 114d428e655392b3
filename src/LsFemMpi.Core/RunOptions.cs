namespace LsFemMpi;

/// <summary>Where a run's results go, and who hears of its progress. The callbacks are called on every rank.</summary>
public sealed record RunOptions
{
    /// <summary>The folder for result.json and the other files. Null writes nothing.</summary>
    public string? OutputFolder { get; init; }

    /// <summary>Gets each level as it finishes.</summary>
    public Action<LevelResult>? OnLevel { get; init; }

    /// <summary>Gets each warning as it arises. <see cref="RunResult.Warnings"/> has them all.</summary>
    public Action<string>? OnWarning { get; init; }

    /// <summary>Gets remarks on what the solver does, such as stepping the load.</summary>
    public Action<string>? OnNote { get; init; }

    /// <summary>The PETSc options of the command line, for the record in result.json.</summary>
    internal IReadOnlyList<string> PetscOptions { get; init; } = [];

    /// <summary>The clock of the run, for a caller that watches its progress.</summary>
    internal Parallel.Phases? Phases { get; init; }
}
