namespace LsFemMpi.Cli;

internal static class ExitCode
{
    public const int Finished = 0;
    public const int Crashed = 1;
    public const int BadInput = 2;
    public const int NotSolved = 3;
    public const int Interrupted = 75;
}
