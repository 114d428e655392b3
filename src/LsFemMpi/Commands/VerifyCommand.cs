using System.CommandLine;
using LsFemMpi.Cli.Verification;

namespace LsFemMpi.Cli.Commands;

internal sealed class VerifyCommand : ExplainedCommand
{
    private readonly Argument<string[]> examples = new("EXAMPLE")
    {
        Description = "Only the tables of these examples. Without any, all tables.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    public VerifyCommand(string[] petscOptions)
        : base("verify", "Recompute the tables of the paper, and compare them with the published figures.")
    {
        examples.Validators.Add(given =>
        {
            string[] known = [.. Paper.Tables.Select(table => table.Example).Distinct()];
            if (given.Tokens.Select(token => token.Value).Except(known).FirstOrDefault() is { } stray)
                given.AddError($"The paper has no table of '{stray}'. Choose from {string.Join(", ", known)}.");
        });
        Add(examples);
        SetAction(parsed => ParallelSession.Run(petscOptions, verbose: false, (runtime, world) =>
        {
            string[] chosen = parsed.GetValue(examples) ?? [];
            var verifier = new Verifier(runtime.World, world.IsRoot ? Console.Out : TextWriter.Null);
            bool agrees = verifier.Check(Paper.Tables.Where(table => chosen.Length == 0 || chosen.Contains(table.Example)));
            return agrees ? ExitCode.Finished : ExitCode.NotSolved;
        }));
    }

    public override string Epilogue => """
        Examples:
          mpiexec -n 2 LsFemMpi verify
          LsFemMpi verify heat-lshape cook

        It writes no files. Exit codes: 0 no row misses; 3 a row misses; 2 bad input; 1 anything else.
        """;
}
