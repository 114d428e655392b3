namespace LsFemMpi.Meshes.Gmsh;

/// <summary>A position or a direction in the file's three coordinates.</summary>
internal readonly record struct Point(double X, double Y, double Z)
{
    /// <summary>The relative error of a coordinate that was computed, and then written with 16 digits.</summary>
    public const double RoundOff = 1e-15;

    /// <summary>The distance from the origin.</summary>
    public double Length => Math.Sqrt(Dot(this));

    /// <summary>Each coordinate without its sign.</summary>
    public Point Abs => new(Math.Abs(X), Math.Abs(Y), Math.Abs(Z));

    public static Point operator +(Point a, Point b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Point operator -(Point a, Point b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>The scalar product.</summary>
    public double Dot(Point other) => X * other.X + Y * other.Y + Z * other.Z;

    /// <summary>The vector product.</summary>
    public Point Cross(Point other) => new(Y * other.Z - Z * other.Y, Z * other.X - X * other.Z, X * other.Y - Y * other.X);

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"({X:G8}, {Y:G8}, {Z:G8})");
}
