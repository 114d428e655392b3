using LsFemMpi.Problems;

namespace LsFemMpi.Cli.Commands;

internal sealed class ExamplesCommand : ExplainedCommand
{
    public ExamplesCommand()
        : base("examples", "List the built-in examples.") => SetAction(_ => List());

    public override string Epilogue => """
        Example:
          LsFemMpi examples
        """;

    private static void List()
    {
        int width = Examples.Names.Max(name => name.Length);
        foreach (string name in Examples.Names)
            Console.WriteLine($"{name.PadRight(width)}  {Examples.Title(name)}");
        Console.WriteLine("\nSolve one with 'LsFemMpi run NAME', or copy it out to start from with 'LsFemMpi new NAME'.");
    }
}
