using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>A box along the axes.</summary>
internal readonly record struct Box(Point Low, Point High)
{
    public Point Sides => High - Low;

    public Box With(Box other) => new(
        new(Math.Min(Low.X, other.Low.X), Math.Min(Low.Y, other.Low.Y), Math.Min(Low.Z, other.Low.Z)),
        new(Math.Max(High.X, other.High.X), Math.Max(High.Y, other.High.Y), Math.Max(High.Z, other.High.Z)));

    public Box Grown(double margin) => new(Low - new Point(margin, margin, margin), High + new Point(margin, margin, margin));

    public bool Meets(in Box other) =>
        Low.X <= other.High.X && other.Low.X <= High.X && Low.Y <= other.High.Y && other.Low.Y <= High.Y
        && Low.Z <= other.High.Z && other.Low.Z <= High.Z;
}
