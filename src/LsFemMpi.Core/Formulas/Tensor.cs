namespace LsFemMpi.Formulas;

/// <summary>A scalar, a vector or a square matrix of expressions. Callers check that shapes fit.</summary>
internal sealed class Tensor
{
    private Tensor(int rank, int dimension, Node[] entries)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(entries.Length, Size(rank, dimension));
        (Rank, Dimension, Entries) = (rank, dimension, entries);
    }

    public int Rank { get; }

    /// <summary>The length of a vector or of a row; 1 for a scalar.</summary>
    public int Dimension { get; }

    /// <summary>Row after row.</summary>
    public Node[] Entries { get; }

    public string ShapeName => NameOfShape(Rank);

    private Graph Graph => Entries[0].Graph;

    public Node this[int index] => Entries[index];

    public Node this[int row, int column] => Entries[row * Dimension + column];

    /// <summary>"scalar", "vector" or "matrix".</summary>
    public static string NameOfShape(int rank) => rank switch { 0 => "scalar", 1 => "vector", _ => "matrix" };

    public static Tensor Scalar(Node value) => new(0, 1, [value]);

    public static Tensor Vector(Node[] entries) => new(1, entries.Length, entries);

    public static Tensor Matrix(int dimension, Node[] entries) => new(2, dimension, entries);

    /// <summary>The tensor whose entries, row after row, are <paramref name="entry"/> of 0, 1, 2 and so on.</summary>
    public static Tensor Of(int rank, int dimension, Func<int, Node> entry)
    {
        var entries = new Node[Size(rank, dimension)];
        for (int i = 0; i < entries.Length; i++)
            entries[i] = entry(i);
        return new Tensor(rank, rank == 0 ? 1 : dimension, entries);
    }

    public static Tensor Identity(Graph graph, int dimension) => Square(dimension, (i, j) => i == j ? graph.One : graph.Zero);

    public static Tensor operator +(Tensor a, Tensor b) => Of(a.Rank, a.Dimension, i => a[i] + b[i]);

    public static Tensor operator -(Tensor a, Tensor b) => Of(a.Rank, a.Dimension, i => a[i] - b[i]);

    public static Tensor operator *(Node factor, Tensor a) => a.Map(entry => factor * entry);

    public Tensor Map(Func<Node, Node> function) => Of(Rank, Dimension, i => function(Entries[i]));

    /// <summary>A row of a matrix, or an entry of a vector.</summary>
    public Tensor Slice(int index) => Rank == 1 ? Scalar(this[index]) : Of(1, Dimension, j => this[index, j]);

    /// <summary>Sums over the last index of this and the first of the other; with a scalar, the plain product.</summary>
    public Tensor Dot(Tensor other)
    {
        if (Rank == 0 || other.Rank == 0)
            return Rank == 0 ? this[0] * other : other[0] * this;
        int columns = other.Entries.Length / Dimension;
        return Of(Rank + other.Rank - 2, Dimension,
            i => Sum(Dimension, k => this[i / columns, k] * other[k * columns + i % columns]));
    }

    public Node Inner(Tensor other) => Sum(Entries.Length, i => this[i] * other[i]);

    public Tensor Outer(Tensor other) => Square(Dimension, (i, j) => this[i] * other[j]);

    public Node Norm() => Rank == 0 ? Graph.Abs(this[0]) : Graph.Sqrt(Inner(this));

    public Tensor Transpose() => Square(Dimension, (i, j) => this[j, i]);

    public Tensor Symmetric() => Square(Dimension, (i, j) => (this[i, j] + this[j, i]) / 2);

    public Tensor Skew() => Square(Dimension, (i, j) => (this[i, j] - this[j, i]) / 2);

    public Tensor Deviator() => this - Trace() / Dimension * Identity(Graph, Dimension);

    public Node Trace() => Sum(Dimension, i => this[i, i]);

    public Node Determinant() => Sum(Dimension, j => this[0, j] * Cofactor(0, j));

    public Tensor Inverse() => 1 / Determinant() * Square(Dimension, (i, j) => Cofactor(j, i));

    private static int Size(int rank, int dimension) => rank switch { 0 => 1, 1 => dimension, _ => dimension * dimension };

    private static Tensor Square(int dimension, Func<int, int, Node> entry) =>
        Of(2, dimension, i => entry(i / dimension, i % dimension));

    private Node Sum(int count, Func<int, Node> term) => Graph.Sum(Of(1, count, term).Entries);

    private Node Cofactor(int i, int j)
    {
        if (Dimension == 2)
            return (i == j ? 1 : -1) * this[1 - i, 1 - j];
        int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
        return this[i1, j1] * this[i2, j2] - this[i1, j2] * this[i2, j1];
    }
}
