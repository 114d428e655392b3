using System.CommandLine;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;

namespace LsFemMpi.Cli.Commands;

/// <summary>The part of a command line that names a problem and changes its keys.</summary>
internal sealed class ProblemArguments
{
    public const string DefaultExample = "heat-lshape";

    private readonly Argument<string?> problem = new("PROBLEM")
    {
        Description = $"A problem file, or the name of a built-in example. Without it, {DefaultExample}.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> assignments = new("--set")
    {
        Description = "Override one key of the problem. It may be repeated.",
        HelpName = "KEY=VALUE",
        Arity = ArgumentArity.OneOrMore,
    };

    public ProblemArguments(Command command)
    {
        command.Add(problem);
        command.Add(assignments);
        assignments.Validators.Add(result =>
        {
            if (result.IdentifierTokenCount > result.Tokens.Count)
                result.AddError("A --set lacks its KEY=VALUE.");
        });
    }

    /// <summary>Where a problem's results go unless the user says otherwise.</summary>
    public static string DefaultFolder(Problem named) => Path.Combine("results", named.Name);

    public bool NamesAProblem(ParseResult parsed) => parsed.GetValue(problem) is not null;

    /// <summary>The words that give another command the same problem.</summary>
    public string[] Words(ParseResult parsed) =>
        [parsed.GetValue(problem) ?? DefaultExample,
            .. (parsed.GetValue(assignments) ?? []).SelectMany(change => new[] { "--set", change })];

    public Problem Read(ParseResult parsed) =>
        Build(parsed.GetValue(problem) is { } name ? ProblemSource.Find(name) : Examples.Source(DefaultExample), parsed);

    /// <summary>Reads the problem on another thread, while MPI starts. A collective function then gives it.</summary>
    public Func<Communicator, Problem> StartReading(ParseResult parsed)
    {
        // No process knows its rank yet, so all read. On the others that only warms the code up: rank 0's text is what counts.
        Task<Problem> reading = Task.Run(() =>
        {
            Problem read = Read(parsed);
            read.Draft.Resolve();
            return read;
        });
        return world =>
        {
            ProblemSource? own = world.Together(() => world.IsRoot ? reading.GetAwaiter().GetResult().Draft.Source : null);
            var shared = new ProblemSource(
                world.Broadcast(own?.Name),
                world.Broadcast(own?.Label),
                world.Broadcast(own?.Text),
                world.Broadcast(own?.Folder) is { Length: > 0 } folder ? folder : null);
            return Build(shared, parsed);
        };
    }

    private Problem Build(ProblemSource source, ParseResult parsed)
    {
        var built = new Problem(source);
        Array.ForEach(parsed.GetValue(assignments) ?? [], built.Draft.Override);
        return built;
    }
}
