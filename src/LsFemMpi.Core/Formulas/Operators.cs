namespace LsFemMpi.Formulas;

/// <summary>The operators, lists and indices of the formula language, with their rules for shapes.</summary>
internal sealed class Operators(Graph graph, int dimension)
{
    public static Term Prefix(Site site, string symbol, Term a) => symbol switch
    {
        "not" => Term.Condition(1 - a.AsCondition(site, "What follows 'not'")),
        "-" => new Term(a.Tensor.Map(entry => -entry), a.FitsAnyShape),
        _ => a,
    };

    public Term Infix(Site site, string symbol, Term a, Term b)
    {
        switch (symbol)
        {
            case "+" or "-":
                var (left, right) = Term.Alike(a, b, dimension) ?? throw site.Error(
                    $"'{symbol}' stands between a {a.ShapeName} and a {b.ShapeName}. {Term.ShapeRemedy(a, b)}");
                return new Term(symbol == "+" ? left + right : left - right, a.FitsAnyShape && b.FitsAnyShape);
            case "*":
                if (a is { Rank: 1, FitsAnyShape: false } && b is { Rank: 1, FitsAnyShape: false })
                    throw site.Error("'*' between two vectors is ambiguous. Write dot(a, b), or outer(a, b) for the matrix.");
                return Product(a, b, a.Tensor.Dot(b.Tensor));
            case "/":
                Node divisor = Scalar(b, "Divide by a scalar such as norm(a), or multiply by inv(A).");
                return Product(a, a, a.Tensor.Map(entry => entry / divisor));
            case "^":
                const string PowerRemedy = "Write norm(a)^2 or dot(a, a) for a vector, and A*A or inv(A) for a matrix.";
                return Term.Scalar(graph.Pow(Scalar(a, PowerRemedy), Scalar(b, PowerRemedy)));
            case "and" or "or":
                string what = $"Each side of '{symbol}'";
                Node first = a.AsCondition(site, what), second = b.AsCondition(site, what);
                return Term.Condition(symbol == "and" ? first * second : graph.Max(first, second));
            default:
                const string CompareRemedy = "Compare norm(a) or a component such as a[0].";
                return Term.Condition(Compare(symbol, Scalar(a, CompareRemedy), Scalar(b, CompareRemedy)));
        }

        Node Scalar(Term term, string remedy) =>
            term.As(0, dimension)?[0] ?? throw site.Error($"'{symbol}' needs a scalar, not a {term.ShapeName}. {remedy}");
    }

    /// <summary>The result of something linear in each of two terms: a lone 0 leaves its shape open.</summary>
    public static Term Product(Term a, Term b, Tensor result) =>
        new(result, (a.FitsAnyShape || b.FitsAnyShape) && Array.TrueForAll(result.Entries, entry => entry.IsZero));

    public Term List(Site site, Term[] items, bool hasCommaInNumber)
    {
        if (items.Length != dimension)
        {
            string comma = hasCommaInNumber && items.Length > dimension ? " " + Parser.DecimalCommaRemedy : "";
            throw site.Error($"The mesh is {dimension}D, but this list has length {items.Length}. "
                + $"Give {dimension} items.{comma}");
        }

        int rank = Array.Find(items, item => !item.FitsAnyShape)?.Rank ?? Math.Min(1, items.Max(item => item.Rank));
        if (rank == 2)
            throw site.Error("A list cannot hold matrices. List scalars for a vector, or rows for a matrix.");
        Node[] entries =
        [
            .. items.SelectMany(item => item.As(rank, dimension)?.Entries ?? throw site.Error(
                $"This list mixes a {Tensor.NameOfShape(rank)} and a {item.ShapeName}. List only scalars, or only rows.")),
        ];
        return new Term(rank == 0 ? Tensor.Vector(entries) : Tensor.Matrix(dimension, entries));
    }

    public Term Index(Site site, Term a, Term index)
    {
        if (a is { Rank: 0, FitsAnyShape: false })
            throw site.Error("A scalar has no components. Remove the index, or group with ( and ).");
        double value = index.Rank == 0 ? index.Tensor[0].Value : double.NaN;
        if (!double.IsInteger(value) || value < 0 || value >= dimension)
            throw site.Error($"An index counts from 0. In {dimension}D, write {(dimension == 2 ? "0 or 1" : "0, 1 or 2")}.");
        return a.Rank == 0 ? a : new Term(a.Tensor.Slice((int)value), a.FitsAnyShape);
    }

    // Every comparison with NaN is false, so a <= b is not the negation of b < a.
    private Node Compare(string symbol, Node a, Node b) => symbol switch
    {
        "<" => graph.Less(a, b),
        ">" => graph.Less(b, a),
        "<=" => graph.Less(a, b) + graph.Equal(a, b),
        ">=" => graph.Less(b, a) + graph.Equal(a, b),
        "==" => graph.Equal(a, b),
        _ => graph.Less(a, b) + graph.Less(b, a),
    };
}
