namespace LsFemMpi.Problems;

/// <summary>Shortens what the user wrote to fit in a one-line message.</summary>
internal static class Excerpt
{
    private const int Longest = 80;

    public static string Of(string text)
    {
        char[] shown = text.ToCharArray(0, Math.Min(text.Length, Longest));
        for (int i = 0; i < shown.Length; i++)
            shown[i] = char.IsControl(shown[i]) ? ' ' : shown[i];
        return new string(shown) + (text.Length > Longest ? "..." : "");
    }
}
