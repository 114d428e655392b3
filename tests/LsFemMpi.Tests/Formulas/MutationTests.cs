using System.Globalization;
using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

/// <summary>Damaged formulas end in a result or a clean refusal. LSFEMMPI_MUTATIONS sets how many are tried.</summary>
public sealed class MutationTests
{
    private static readonly string[] Originals =
        [.. Samples.Scalars, .. Samples.Tensors, "sigma = -k*grad(u)", "div(sigma) + m*[1, 0] = 0", "0 < x <= 1 and not y == 2"];

    private static readonly string[] Pieces =
    [
        .. "()[],+-*/^<>=!&|.0129e_ \n\0\u2212\u00A0\u0301κ²\uD835\uDF0E".Select(character => character.ToString()),
        "0", "0*", "*0", "[0]", "[0, 0]", "1e308", "1e-320", "/0", "^0.5", "^-32", "**", " or ", " not ", "k", "m", "u",
        "sigma", "I", "z", "t", "position",
    ];

    private static readonly string[] Wrappers =
    [
        "grad(#)", "div(#)", "inv(#)", "det(#)", "dev(#)", "norm(#)", "abs(#)", "[#, 0]", "[#, #, #]", "(#)[1]", "dot(#, 0)",
        "dot(u, #)", "inner(0, #)", "outer(#, #)", "if(x < 1, #, 0)", "0*(#)", "(#)*(#)", "(#) - (#)",
    ];

    [Fact]
    public void DamagedFormulasEndInAResultOrARefusal()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("LSFEMMPI_MUTATIONS") ?? "20000", CultureInfo.InvariantCulture);
        var random = new Random(7);
        int accepted = 0;
        for (int trial = 0; trial < count; trial++)
        {
            string text = Damage(random), parameter = Damage(random);
            var bench = new Workbench(random.Next(2, 4), random.Next(3) > 0, ("k", parameter), ("m", "0"));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => Use(bench, Workbench.Text(text), random.Next(8)));
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 20_000_000);
            if (error is not (null or InputException))
                Assert.Fail($"'{text}' with k = '{parameter}': {error}");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, count / 50, count - count / 50);
    }

    private static void Use(Workbench bench, TextFormula formula, int way)
    {
        Node[] outputs = way switch
        {
            0 => bench.Scope.Equation(formula).Right.Entries,
            1 => bench.Scope.Definition(formula, "sigma")?.Entries ?? [],
            2 => [bench.Scope.Condition(formula)],
            3 => bench.Scope.Evaluate(formula, Scope.NamesIn(formula).Count % 3).Entries,
            _ => bench.Scope.Evaluate(formula).Entries,
        };
        Node[] variables = Workbench.VariablesOf(outputs);
        Node[] gradient = bench.Graph.Gradient(outputs, outputs, variables);
        Assert.Equal(variables.Length, Graph.Evaluate(gradient, _ => 0.5).Length);
    }

    private static string Damage(Random random)
    {
        string Any(string[] choices) => choices[random.Next(choices.Length)];
        string text = Any(Originals);
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int start = random.Next(text.Length + 1), end = Math.Min(text.Length, start + random.Next(4));
            text = random.Next(6) switch
            {
                0 => text[..start] + text[end..],
                1 => text[..start] + Any(Pieces) + text[end..],
                2 => text.Insert(start, Any(Originals)),
                3 => text.Replace(Any(["u", "sigma", "*b", "x"]), Any(Pieces), StringComparison.Ordinal),
                _ => Any(Wrappers).Replace("#", text, StringComparison.Ordinal),
            };
        }

        return text;
    }
}
