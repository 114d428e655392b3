namespace LsFemMpi.Cli.Reporting;

/// <summary>Lines for standard error.</summary>
internal static class Messages
{
    public static void Error(string message) => Console.Error.WriteLine($"error: {Printable(message)}");

    public static void Warning(string message) => Console.Error.WriteLine($"warning: {Printable(message)}");

    /// <summary>Names from users' files stay text: a control character in one must not reach the terminal.</summary>
    public static string Printable(string text) =>
        new(Array.ConvertAll(text.ToCharArray(), letter => char.IsControl(letter) && letter != '\n' ? '?' : letter));
}
