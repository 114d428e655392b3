using LsFemMpi.Problems;

namespace LsFemMpi.Tests.Problems;

internal static class Drafts
{
    public const string Square = "system = \"heat\"\n[mesh]\nshape = \"square\"\n";

    public static ResolvedProblem Resolve(string toml, params string[] assignments) =>
        Resolve(new ProblemSource("p", "p.toml", toml, "."), assignments);

    public static ResolvedProblem Resolve(ProblemSource source, params string[] assignments)
    {
        var draft = new ProblemDraft(source);
        foreach (string assignment in assignments)
            draft.Override(assignment);
        return draft.Resolve();
    }

    /// <summary>Every key and value of a problem, without their places.</summary>
    public static string[] Values(ResolvedProblem problem) =>
        [.. problem.Settings.Select(setting => $"{setting.Place.Key} = {Show(setting.Value)}").Order(StringComparer.Ordinal)];

    private static string Show(Value value) =>
        value.Content is Value[] items ? $"[{string.Join(", ", items.Select(Show))}]" : $"{value}";
}
