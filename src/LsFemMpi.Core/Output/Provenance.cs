namespace LsFemMpi.Output;

/// <summary>What it takes, beside the problem, to repeat a run.</summary>
/// <param name="Versions">The version of the program and of each library under it.</param>
/// <param name="PetscOptions">The options that the user gave PETSc.</param>
internal sealed record Provenance(IReadOnlyList<KeyValuePair<string, string>> Versions, string PetscOptions)
{
    public static string ProgramVersion => typeof(Provenance).Assembly.GetName().Version!.ToString(3);
}
