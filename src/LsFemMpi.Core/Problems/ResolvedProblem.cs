using LsFemMpi.Adaptivity;

namespace LsFemMpi.Problems;

/// <summary>The levels whose fields are written.</summary>
internal enum FieldOutput
{
    Last,
    All,
    None,
}

/// <summary>A problem whose keys have been checked.</summary>
/// <param name="Source">Its file.</param>
/// <param name="Study">What to compute.</param>
/// <param name="Fields">The levels whose fields are written.</param>
/// <param name="Settings">Every key in its standard form, with the defaults that apply.</param>
/// <param name="Warnings">Keys that have no effect.</param>
internal sealed record ResolvedProblem(
    ProblemSource Source, Study Study, FieldOutput Fields, IReadOnlyList<Setting> Settings, IReadOnlyList<string> Warnings);
