namespace LsFemMpi.Formulas;

/// <summary>Suggests what a mistyped name was meant to be.</summary>
internal static class Spelling
{
    private const int MostNamesListed = 12;
    private const int LongestComparedName = 64;

    /// <summary>A sentence that offers the nearest of <paramref name="known"/>, or lists them when none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        string[] names = [.. known.Distinct()];
        if (names.Length == 0)
            return "There are none.";
        string nearest = names.MinBy(candidate => Distance(name, candidate))!;
        if (Distance(name, nearest) <= (Comparable(name).Length + 1) / 3)
            return $"Did you mean '{nearest}'?";
        string listed = string.Join(", ", names.Take(MostNamesListed).Select(candidate => $"'{candidate}'"));
        return names.Length <= MostNamesListed ? $"Use one of {listed}." : $"The nearest is '{nearest}'.";
    }

    private static string Comparable(string name) => name[..Math.Min(name.Length, LongestComparedName)].ToUpperInvariant();

    // Edits that turn one name into the other; swapping two neighbours counts as one.
    private static int Distance(string first, string second)
    {
        (first, second) = (Comparable(first), Comparable(second));
        var edits = new int[first.Length + 1, second.Length + 1];
        for (int i = 0; i <= first.Length; i++)
        {
            for (int j = 0; j <= second.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int replace = edits[i - 1, j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(replace, 1 + Math.Min(edits[i - 1, j], edits[i, j - 1]));
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
            }
        }

        return edits[first.Length, second.Length];
    }
}
