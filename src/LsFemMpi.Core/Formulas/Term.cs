namespace LsFemMpi.Formulas;

/// <summary>The value of a part of a formula.</summary>
/// <param name="Tensor">Its entries.</param>
/// <param name="FitsAnyShape">Whether it is a lone 0, or a product with one.</param>
/// <param name="IsCondition">Whether it is made of comparisons, and so 1 or 0.</param>
internal sealed record Term(Tensor Tensor, bool FitsAnyShape = false, bool IsCondition = false)
{
    public int Rank => Tensor.Rank;

    public string ShapeName => Tensor.ShapeName;

    public static Term Scalar(Node node) => new(Tensor.Scalar(node));

    public static Term Number(Graph graph, double value) => new(Tensor.Scalar(graph.Constant(value)), FitsAnyShape: value == 0);

    public static Term Condition(Node node) => new(Tensor.Scalar(node), IsCondition: true);

    /// <summary>The tensor if it can have this rank, else null.</summary>
    public Tensor? As(int rank, int dimension) =>
        rank == Rank ? Tensor : FitsAnyShape ? Tensor.Of(rank, dimension, _ => Tensor[0]) : null;

    /// <summary>The tensor of a part of a formula that must be a condition.</summary>
    public Node AsCondition(Site site, string what) => IsCondition
        ? Tensor[0]
        : throw site.Error($"{what} must be a condition, but this is a {ShapeName}. Write a comparison such as x > 0.5.");

    /// <summary>Both tensors in one shape, or null if they have none in common.</summary>
    public static (Tensor Left, Tensor Right)? Alike(Term left, Term right, int dimension)
    {
        int rank = left.FitsAnyShape == right.FitsAnyShape ? Math.Max(left.Rank, right.Rank)
            : left.FitsAnyShape ? right.Rank : left.Rank;
        return left.As(rank, dimension) is { } a && right.As(rank, dimension) is { } b ? (a, b) : null;
    }

    /// <summary>Advice for two shapes that should have been equal.</summary>
    public static string ShapeRemedy(Term left, Term right) => (Math.Min(left.Rank, right.Rank), left.Rank + right.Rank) switch
    {
        (0, 1) => "Write the scalar as a vector [a, b], or take a component such as v[0].",
        (0, _) => "Multiply the scalar by I, or take an entry such as A[0][0].",
        _ => "Multiply the matrix by a vector, or take a row such as A[0].",
    };
}
