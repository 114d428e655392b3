namespace LsFemMpi.Formulas;

internal enum StepKind
{
    Number,
    Name,
    Prefix,
    Infix,

    /// <summary>A comparison whose right side is also the left side of the next one, and so stays on the stack.</summary>
    ChainedComparison,
    Call,
    List,
    Index,
}

/// <summary>One step of a formula in postfix order. It takes <paramref name="Count"/> values from a stack.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Token">The number, name, operator or opening bracket.</param>
/// <param name="Count">Its operands, arguments or items.</param>
/// <param name="HasCommaInNumber">Whether a comma between its arguments or items may be meant as a decimal point.</param>
internal sealed record Step(StepKind Kind, Token Token, int Count = 0, bool HasCommaInNumber = false);

/// <summary>Turns text into postfix steps by precedence climbing, so that nothing later has to recurse.</summary>
/// <remarks>It is written out because the same grammar in Pidgin takes 50 ms to start, even under ReadyToRun.</remarks>
internal sealed class Parser
{
    public const string DecimalCommaRemedy = "Write a number with a decimal point, not a decimal comma: 0.5, not 0,5.";

    private readonly TextFormula formula;
    private readonly Lexer lexer;
    private List<Step> steps = [];
    private Token previous;
    private Token current;
    private int depth;

    private Parser(TextFormula formula)
    {
        if (formula.Text.Length > FormulaLimits.Length)
        {
            throw formula.Place.Error($"The formula has {formula.Text.Length} characters, and the limit is "
                + $"{FormulaLimits.Length}. Name its repeated parts as parameters.");
        }

        this.formula = formula;
        lexer = new Lexer(formula);
        previous = current = lexer.Next();
        if (current.Kind == TokenType.End)
            throw Error(current, "The formula is empty. Write a number or an expression.");
    }

    private enum Precedence
    {
        None,
        Or,
        And,
        Comparison,
        Sum,
        Product,
        Power,
    }

    public static List<Step> Expression(TextFormula formula)
    {
        var parser = new Parser(formula);
        List<Step> steps = parser.Side();
        parser.ExpectEnd();
        return steps;
    }

    public static (List<Step> Left, Token Sign, List<Step> Right) Equation(TextFormula formula)
    {
        var parser = new Parser(formula);
        List<Step> left = parser.Side();
        if (parser.current.Kind == TokenType.End)
        {
            throw left[^1].Token.Text == "=="
                ? parser.Error(left[^1].Token, "'==' compares. Write an equation with a single '='.")
                : parser.Error(parser.current, "An equation needs an '='. Write it as 'left = right', or add '= 0'.");
        }

        if (parser.current.Text != "=")
            throw parser.Unexpected();
        Token sign = parser.Take();
        List<Step> right = parser.Side();
        if (parser.current.Text == "=")
            throw parser.Error(parser.current, "An equation has only one '='. Write two equations, or compare with '=='.");
        parser.ExpectEnd();
        return (left, sign, right);
    }

    /// <summary>The names in an expression or an equation, without those of the functions that it calls.</summary>
    public static IEnumerable<string> Names(TextFormula formula)
    {
        var parser = new Parser(formula);
        while (parser.current.Kind != TokenType.End)
        {
            if (parser.Take().Kind == TokenType.Name && parser.current.Text != "(")
                yield return parser.previous.Text;
        }
    }

    private static Precedence PrecedenceOf(Token token) => token.Text switch
    {
        "or" => Precedence.Or,
        "and" => Precedence.And,
        "<" or "<=" or ">" or ">=" or "==" or "!=" => Precedence.Comparison,
        "+" or "-" => Precedence.Sum,
        "*" or "/" => Precedence.Product,
        "^" => Precedence.Power,
        _ => Precedence.None,
    };

    private List<Step> Side()
    {
        steps = [];
        Climb(Precedence.Or);
        return steps;
    }

    private Token Take()
    {
        (previous, current) = (current, lexer.Next());
        return previous;
    }

    // Reads an operand and all operators that bind at least as tightly as the given ones.
    private void Climb(Precedence loosest)
    {
        Operand();
        while (PrecedenceOf(current) is var precedence && precedence >= loosest)
        {
            if (precedence == Precedence.Comparison)
            {
                Comparisons();
                continue;
            }

            Token symbol = Take();
            if (precedence == Precedence.Power)
                Nested(Precedence.Power);
            else
                Climb(precedence + 1);
            steps.Add(new Step(StepKind.Infix, symbol, 2));
        }
    }

    private void Nested(Precedence loosest)
    {
        if (++depth > FormulaLimits.Nesting)
        {
            throw Error(previous, $"The formula is nested more than {FormulaLimits.Nesting} deep. "
                + "Name its inner parts as parameters.");
        }

        Climb(loosest);
        depth--;
    }

    // a < b < c is a < b and b < c.
    private void Comparisons()
    {
        for (int links = 0; ; links++)
        {
            Token symbol = Take();
            Climb(Precedence.Sum);
            bool goesOn = PrecedenceOf(current) == Precedence.Comparison;
            steps.Add(new Step(goesOn ? StepKind.ChainedComparison : StepKind.Infix, symbol, 2));
            if (goesOn)
                continue;
            steps.AddRange(Enumerable.Repeat(new Step(StepKind.Infix, symbol with { Text = "and" }, 2), links));
            return;
        }
    }

    private void Operand()
    {
        if (current.Kind is not (TokenType.Number or TokenType.Name) && current.Text is not ("+" or "-" or "not" or "(" or "["))
        {
            throw Error(current, current.Kind == TokenType.End
                ? $"The formula ends after '{previous.Text}'. Add a number, a name or a bracket."
                : $"A value is missing before '{current.Text}'. Add a number, a name or a bracket.");
        }

        Token token = Take();
        switch (token.Text)
        {
            case "+" or "-" or "not":
                Nested(token.Text == "not" ? Precedence.Comparison : Precedence.Power);
                steps.Add(new Step(StepKind.Prefix, token, 1));
                return;
            case "(":
                Nested(Precedence.Or);
                Close(token);
                break;
            case "[":
                Items(StepKind.List, token, token);
                break;
            case var _ when token.Kind == TokenType.Name && current.Text == "(":
                Items(StepKind.Call, token, Take());
                break;
            default:
                steps.Add(new Step(token.Kind == TokenType.Name ? StepKind.Name : StepKind.Number, token));
                break;
        }

        while (current.Text == "[")
            Indices();
    }

    private void Indices()
    {
        Token opening = current;
        do
        {
            Token before = Take();
            Nested(Precedence.Or);
            steps.Add(new Step(StepKind.Index, before, 2));
        }
        while (current.Text == ",");
        Close(opening);
    }

    private void Items(StepKind kind, Token token, Token opening)
    {
        int count = 0;
        bool hasCommaInNumber = false;
        while (current.Text is not (")" or "]"))
        {
            Nested(Precedence.Or);
            count++;
            if (current.Text != ",")
                break;
            hasCommaInNumber |= lexer.MayBeDecimalComma(Take());
        }

        Close(opening);
        steps.Add(new Step(kind, token, count, hasCommaInNumber));
    }

    private void Close(Token opening)
    {
        string closing = opening.Text == "(" ? ")" : "]";
        if (current.Kind == TokenType.End)
            throw Error(opening, $"This '{opening.Text}' is never closed. Add a '{closing}'.");
        if (current.Text != closing && current.Text is ")" or "]")
            throw Error(current, $"This '{current.Text}' closes a '{opening.Text}'. Write '{closing}'.");
        if (current.Text != closing)
            throw Unexpected();
        Take();
    }

    private void ExpectEnd()
    {
        if (current.Kind != TokenType.End)
            throw Unexpected();
    }

    // What stands after a whole operand is neither an operator nor the end.
    private InputException Unexpected() => Error(current, current.Text switch
    {
        "," when lexer.MayBeDecimalComma(current) => DecimalCommaRemedy,
        "," => "A comma belongs between arguments or in a list. Write a vector as [a, b].",
        ")" or "]" => $"This '{current.Text}' closes nothing. Remove it, or add the opening bracket.",
        "=" => "An '=' does not belong here. Write only the value, or compare with '=='.",
        "not" => "'not' stands before a condition. Put 'and' or 'or' before it.",
        ['.', ..] when previous.Kind == TokenType.Number => "A number has only one decimal point. Remove the others.",
        _ when Functions.Exists(previous.Text) => $"A function needs brackets. Write {previous.Text}(...).",
        _ => $"An operator is missing. For a product, write {Site.Quote($"{previous.Text}*{current.Text}")}.",
    });

    private InputException Error(Token token, string causeAndRemedy) => new Site(formula, token.Position).Error(causeAndRemedy);
}
