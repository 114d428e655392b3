using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>The points of one cell of a whole mesh, straight or curved.</summary>
internal readonly struct CellShape
{
    // What is nearer than these fractions of a cell's size and of its bulge counts as in it. Two meshes of one curve differ.
    private const double OfSize = 1e-6, OfBulge = 0.03;
    private const int BendingSteps = 8;

    private readonly Surfaces surfaces;
    private readonly int cell;
    private readonly double reach;

    public CellShape(Surfaces surfaces, int cell)
    {
        (this.surfaces, this.cell) = (surfaces, cell);
        var box = new Box(surfaces.Corner(cell, 0), surfaces.Corner(cell, 0));
        for (int corner = 1; corner <= surfaces.Dimension; corner++)
            box = box.With(new Box(surfaces.Corner(cell, corner), surfaces.Corner(cell, corner)));
        double bulge = 0;
        foreach (double entry in surfaces.Mesh.Bulges[cell])
            bulge = Math.Max(bulge, Math.Abs(entry));

        // No bubble exceeds a quarter.
        reach = OfSize * box.Sides.Length + OfBulge * bulge / 4 + 4 * Point.RoundOff * box.Low.Length;
        Box = box.Grown(bulge + reach);
    }

    /// <summary>A box that holds all that counts as in the cell.</summary>
    public Box Box { get; }

    public Point At(ReadOnlySpan<double> barycentric)
    {
        Point point = Offset(barycentric);
        for (int corner = 0; corner <= surfaces.Dimension; corner++)
            point += barycentric[corner] * surfaces.Corner(cell, corner);
        return point;
    }

    public bool Contains(Point point)
    {
        if (!Box.Meets(new Box(point, point)))
            return false;

        // A triangle is treated as a prism of height 1.
        Point origin = surfaces.Corner(cell, 0), a = surfaces.Corner(cell, 1) - origin, b = surfaces.Corner(cell, 2) - origin;
        Point c = surfaces.Dimension == 3 ? surfaces.Corner(cell, 3) - origin : new Point(0, 0, 1);
        double scale = 1 / a.Dot(b.Cross(c));
        Point third = surfaces.Dimension == 3 ? scale * a.Cross(b) : default;
        Span<Point> gradients = [default, scale * b.Cross(c), scale * c.Cross(a), third];
        gradients[0] = -1 * (gradients[1] + gradients[2] + gradients[3]);

        // The fixed point of λ = λ_straight(x − bulge(λ)).
        Span<double> barycentric = stackalloc double[4];
        Point offset = default;
        for (int step = 0; step < BendingSteps; step++)
        {
            for (int corner = 0; corner < 4; corner++)
                barycentric[corner] = gradients[corner].Dot(point - offset - origin) + (corner == 0 ? 1 : 0);
            Point former = offset;
            offset = Offset(barycentric);
            if ((offset - former).Length > reach / 2)
                continue;
            for (int corner = 0; corner <= surfaces.Dimension; corner++)
            {
                if (!(barycentric[corner] >= -reach * gradients[corner].Length))
                    return false;
            }

            return true;
        }

        return false;
    }

    private Point Offset(ReadOnlySpan<double> barycentric)
    {
        if (!surfaces.Mesh.Bulges.Has(cell))
            return default;
        Span<double> offset = stackalloc double[3];
        surfaces.Mesh.Bulges.Bubbles.Add(surfaces.Mesh.Bulges[cell], barycentric, offset, stackalloc double[9]);
        return Point.Of(offset);
    }
}
