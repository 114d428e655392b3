using LsFemMpi.Parallel;

namespace LsFemMpi.Output;

/// <summary>What it takes, beside the problem, to repeat a run.</summary>
/// <param name="Versions">The version of the program and of each library under it.</param>
/// <param name="PetscOptions">The options that the user gave PETSc.</param>
internal sealed record Provenance(IReadOnlyList<KeyValuePair<string, string>> Versions, string PetscOptions)
{
    /// <summary>Where the ranks ran, which decides what their times are worth.</summary>
    public Placement? Placement { get; init; }

    public static string ProgramVersion => typeof(Provenance).Assembly.GetName().Version!.ToString(3);

    /// <summary>That of this process, with the PETSc options of its command line.</summary>
    public static Provenance Here(IReadOnlyList<string> petscOptions) => new(
        [
            new("lsfemmpi", ProgramVersion),
            new("dotnet", Environment.Version.ToString()),
            new("mpi", ParallelRuntime.MpiVersion),
            new("petsc", Petsc.Net.Petsc.Version),
        ],
        $"{Environment.GetEnvironmentVariable("PETSC_OPTIONS")} {string.Join(' ', petscOptions)}".Trim());
}
