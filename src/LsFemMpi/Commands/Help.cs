using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using LsFemMpi.Output;

namespace LsFemMpi.Cli.Commands;

/// <summary>A command whose help ends with examples.</summary>
internal abstract class ExplainedCommand(string name, string description) : Command(name, description)
{
    /// <summary>Command lines to paste, and what else the list of options cannot say.</summary>
    public abstract string Epilogue { get; }
}

/// <summary>What <c>--help</c> and <c>--version</c> print.</summary>
internal static class Help
{
    private const string RootEpilogue = """
        Examples:
          LsFemMpi new heat-lshape
          mpiexec -n 4 LsFemMpi run heat-lshape.toml
          LsFemMpi run --help

        Without a command, 'run' is meant.
        """;

    public static void Install(RootCommand root)
    {
        foreach (Option option in root.Options)
        {
            if (option is HelpOption { Action: HelpAction standard })
                option.Action = new Printer(parsed => Explain(standard, parsed));
            else if (option is VersionOption)
                option.Action = new Printer(_ => Console.WriteLine($"LsFemMpi {Provenance.ProgramVersion}"));
        }
    }

    private static void Explain(HelpAction standard, ParseResult parsed)
    {
        standard.Invoke(parsed);
        Console.WriteLine((parsed.CommandResult.Command as ExplainedCommand)?.Epilogue ?? RootEpilogue);
    }

    private sealed class Printer(Action<ParseResult> print) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            print(parseResult);
            return ExitCode.Finished;
        }
    }
}
