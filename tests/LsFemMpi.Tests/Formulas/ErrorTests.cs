using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

public sealed class ErrorTests
{
    // A § stands before the character that the caret must point at.
    [Theory]
    [InlineData("1 + §", "ends after '+'")]
    [InlineData("1 + §* 2", "missing before '*'")]
    [InlineData("2*§(x + 1", "never closed")]
    [InlineData("x§)", "closes nothing")]
    [InlineData("(x§]", "Write ')'")]
    [InlineData("2§x", "'2*x'")]
    [InlineData("sin §x", "sin(...)")]
    [InlineData("1.000§.000", "one decimal point")]
    [InlineData("0§,5*x", "decimal comma")]
    [InlineData("§sin(0,5)", "decimal comma")]
    [InlineData("§[0,5, 1]", "decimal comma")]
    [InlineData("§1e999", "too large")]
    [InlineData("x§²", "x^2")]
    [InlineData("x §= 1", "'=='")]
    [InlineData("1 + §kapa", "Did you mean 'kappa'?")]
    [InlineData("§sqr(x)", "Did you mean 'sqrt'?")]
    [InlineData("§ln(x)", "'log'")]
    [InlineData("§kappa(u)", "not a function")]
    [InlineData("2*§grad", "grad(a)")]
    [InlineData("x + §z", "2D")]
    [InlineData("§t", "there are no time steps")]
    [InlineData("§atan2(x)", "takes 2 arguments, not 1")]
    [InlineData("u §+ 1", "a vector and a scalar")]
    [InlineData("sigma §- 1", "by I")]
    [InlineData("u§*u", "dot(a, b)")]
    [InlineData("1§/u", "needs a scalar")]
    [InlineData("u§^2", "norm(a)^2")]
    [InlineData("u §< 1", "needs a scalar")]
    [InlineData("§abs(u)", "norm(a)")]
    [InlineData("§tr(u)", "needs a matrix")]
    [InlineData("§dot(2, u)", "a scalar and a vector")]
    [InlineData("§inner(sigma, u)", "same shape")]
    [InlineData("§outer(sigma, u)", "two vectors")]
    [InlineData("§if(x, 1, 2)", "must be a condition")]
    [InlineData("§if(x < 1, u, 2)", "same shape")]
    [InlineData("x §and y < 1", "must be a condition")]
    [InlineData("§[1, 2, 3]", "Give 2 items")]
    [InlineData("§[1, u]", "mixes")]
    [InlineData("§[I, I]", "cannot hold matrices")]
    [InlineData("u§[2]", "0 or 1")]
    [InlineData("x§[0]", "no components")]
    [InlineData("§div(x)", "not a scalar")]
    [InlineData("§grad(x*I)", "not a matrix")]
    [InlineData("§grad(sigma[0])", "only a divergence")]
    [InlineData("§div(transpose(sigma))", "only the divergence of each row")]
    [InlineData("§div(norm(sigma)*sigma)", "only the divergence of each row")]
    [InlineData("1 + §div(grad(u))", "first order")]
    public void MistakesAreNamedAndPointedAt(string marked, string cause) =>
        AssertPointsAt(marked, cause, (scope, formula) => scope.Evaluate(formula));

    [Theory]
    [InlineData("div(sigma) + u§", "needs an '='")]
    [InlineData("u §== 0", "single '='")]
    [InlineData("u = 0 §= u", "only one '='")]
    [InlineData("sigma §= u", "a matrix and the right side a vector")]
    public void MistakesInEquationsAreNamedAndPointedAt(string marked, string cause) =>
        AssertPointsAt(marked, cause, (scope, formula) => scope.Equation(formula));

    [Fact]
    public void AConditionMustCompare() => AssertPointsAt("§x - 1", "x > 0.5", (scope, formula) => scope.Condition(formula));

    [Fact]
    public void ALongFormulaIsCutToOneLineAroundTheMistake()
    {
        string terms = string.Concat(Enumerable.Repeat("x +\n\t", 500));
        string[] lines = Refusal(new Workbench(), terms + "$" + terms).Split('\n');
        Assert.Equal(3, lines.Length);
        Assert.InRange(lines[1].Length, 50, 110);
        Assert.Equal('$', lines[1][lines[2].Length - 1]);
    }

    [Fact]
    public void AMistakeInAParameterIsShownThere()
    {
        var bench = new Workbench(2, false, ("p", "1 + q"), ("q", "2*r"), ("r", "q"), ("late", "t"));
        Assert.StartsWith(
            "test.toml:1: r: Parameters are defined in a circle: q -> r -> q.", Refusal(bench, "p"), StringComparison.Ordinal);
        Assert.StartsWith("test.toml:1: late: 't' cannot be used in formula,", Refusal(bench, "late"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("(", ")")]
    [InlineData("-", "")]
    [InlineData("x^", "")]
    [InlineData("sin(", ")")]
    [InlineData("if(x < 1 or x < 2 and x < 1 + x*", ", 1, 2)")]
    public void NestingWorksUpToItsLimit(string opening, string closing)
    {
        string Nest(int depth) =>
            string.Concat(Enumerable.Repeat(opening, depth)) + "x" + string.Concat(Enumerable.Repeat(closing, depth));
        Assert.Single(Chain(FormulaLimits.ParameterChain, "{0}", Nest(FormulaLimits.Nesting))["p1"]);
        AssertRefused("nested", new Workbench(), Nest(10_000));
    }

    [Fact]
    public void FormulasPastALimitAreRefused()
    {
        string product = string.Join("*", Enumerable.Range(1, 5000).Select(k => $"(grad(u) + {k}*sigma)"));
        string gradients = string.Join(" + ", Enumerable.Range(1, 9000).Select(k => $"grad(p1 + {k})"));
        AssertRefused("characters", new Workbench(), new string('1', FormulaLimits.Length + 1));
        AssertRefused("each use the next", Chain(10_000, "{0}", "1"), "p1");
        AssertRefused("has more than", new Workbench(3, true), product);
        AssertRefused("more than", Chain(99, "div(grad({0}))", "exp(x*y)/norm(position)"), "p1");
        AssertRefused("differentiates more", Chain(99, "sin({0})", "x"), gradients);
    }

    // Parameters p1, p2 and so on, of which each is the pattern around the next.
    private static Workbench Chain(int length, string pattern, string last) => new(2, false,
    [
        .. Enumerable.Range(1, length)
            .Select(k => ($"p{k}", k == length ? last : pattern.Replace("{0}", $"p{k + 1}", StringComparison.Ordinal))),
    ]);

    private static string Refusal(Workbench bench, string text) => Assert.Throws<InputException>(() => bench[text]).Message;

    private static void AssertRefused(string cause, Workbench bench, string text) =>
        Assert.Contains(cause, Refusal(bench, text), StringComparison.Ordinal);

    private static void AssertPointsAt(string marked, string cause, Action<Scope, TextFormula> use)
    {
        string text = marked.Replace("§", "", StringComparison.Ordinal);
        Scope scope = new Workbench(2, true, ("kappa", "2")).Scope;
        string[] lines = Assert.Throws<InputException>(() => use(scope, Workbench.Text(text))).Message.Split('\n');
        Assert.StartsWith("test.toml:1: formula: ", lines[0], StringComparison.Ordinal);
        Assert.Contains(cause, lines[0], StringComparison.Ordinal);
        Assert.Equal(["    " + text, new string(' ', 4 + marked.IndexOf('§', StringComparison.Ordinal)) + "^"], lines[1..]);
    }
}
