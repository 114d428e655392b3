using System.CommandLine;
using System.CommandLine.Parsing;
using LsFemMpi.Cli.Commands;
using LsFemMpi.Cli.Reporting;

namespace LsFemMpi.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        // .NET otherwise sends escape codes to what looks like a terminal, as mpiexec's output does.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        Output.Libc.SurviveFileSizeLimit();
        using LogStream output = new(Console.OpenStandardOutput()), errors = new(Console.OpenStandardError());
        Console.SetOut(output.Writer());
        Console.SetError(errors.Writer());

        int exitCode = Run(arguments);
        if (output.Failure is not { } cause)
            return exitCode;
        Messages.Error(
            $"standard output cannot be written: {cause}. Check the free space and your limits, or send it elsewhere.");
        return exitCode == ExitCode.Finished ? ExitCode.BadInput : exitCode;
    }

    private static int Run(string[] arguments)
    {
        int split = Array.IndexOf(arguments, "--") is >= 0 and var dashes ? dashes : arguments.Length;
        string[] petscOptions = arguments[Math.Min(split + 1, arguments.Length)..];
        var run = new RunCommand(petscOptions);
        var check = new CheckCommand(petscOptions);
        var verify = new VerifyCommand(petscOptions);
        var doctor = new DoctorCommand(petscOptions);
        var root = new RootCommand("Solves nonlinear PDEs with adaptive least-squares finite elements, on MPI.")
        {
            run,
            check,
            new ExamplesCommand(),
            new NewCommand(),
            verify,
            new ScaleCommand(petscOptions),
            doctor,
        };
        Help.Install(root);

        string[] words = arguments[..split];
        string? first = words.FirstOrDefault();
        if (first is not ("-h" or "--help" or "-?" or "--version") && root.Subcommands.All(command => command.Name != first))
            words = [run.Name, .. words];

        ParseResult parsed = root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        string? mistake = MistakeIn(parsed);
        bool solves = mistake is null && Array.Exists<Command>([run, check, verify, doctor], one => one.Action == parsed.Action);

        // Only a solve or its check starts MPI. All else is left to the first rank, so that it is said and done once.
        if (!solves && !Launch.IsFirstRank)
            return ExitCode.Finished;
        try
        {
            if (mistake is not null)
                throw new InputException($"{mistake} See 'LsFemMpi {NameOf(parsed)}--help'.");
            return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false });
        }
        catch (Exception error) when (error is InputException or MissingLibraryException)
        {
            // The first rank's exit ends the others, unless the cause is on their nodes alone.
            if (!Launch.IsFirstRank)
                Thread.Sleep(TimeSpan.FromSeconds(5));
            Messages.Error(error.Message);
            return error is InputException ? ExitCode.BadInput : ExitCode.Crashed;
        }
    }

    // The parser takes a mistyped option for an argument, and would blame the word after it.
    private static string? MistakeIn(ParseResult parsed)
    {
        if (parsed.Tokens.FirstOrDefault(token => token is { Type: TokenType.Argument, Value: ['-', ..] }) is not { } stray)
            return parsed.Errors is [var first, ..] ? first.Message : null;
        IEnumerable<string> known = parsed.CommandResult.Command.Options.Select(option => option.Name).Append("--help");
        return $"Unknown option '{stray.Value}'. {Formulas.Spelling.Suggest(stray.Value, known)}";
    }

    private static string NameOf(ParseResult parsed) =>
        parsed.CommandResult.Command is RootCommand ? "" : parsed.CommandResult.Command.Name + " ";
}
