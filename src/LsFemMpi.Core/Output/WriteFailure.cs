namespace LsFemMpi.Output;

/// <summary>Tells a file that cannot be written from a fault in the program.</summary>
internal static class WriteFailure
{
    /// <summary>Why a write failed, or null if the exception is of another kind.</summary>
    public static string? CauseOf(Exception error) => error switch
    {
        IOException or UnauthorizedAccessException => error.Message.TrimEnd('.'),

        // This is how .NET reports EFBIG.
        ArgumentOutOfRangeException { ParamName: "value" } when error.Message.Contains("file", StringComparison.Ordinal) =>
            "the file is larger than 'ulimit -f' or the file system allows",
        _ => null,
    };
}
