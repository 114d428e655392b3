using System.Runtime.CompilerServices;

namespace LsFemMpi.Meshes;

/// <summary>The affine map from the reference cell onto a cell: x = origin + Jacobian * reference point.</summary>
internal struct CellMap
{
    private readonly int dimension;

    // Both are 3 by 3; a triangle's has a 1 in the last corner.
    private Square jacobian;
    private Square inverse;
    private Triple origin;

    /// <summary>The map through the cell's corners, whether or not it is curved.</summary>
    public CellMap(Mesh mesh, int cell)
    {
        dimension = mesh.Dimension;
        JoinCorners(mesh, cell);
        Invert();
    }

    private CellMap(Mesh mesh, int cell, ReadOnlySpan<double> barycentric)
    {
        dimension = mesh.Dimension;
        JoinCorners(mesh, cell);
        Square slopes = default;
        mesh.Bulges.Bubbles.Add(mesh.Bulge(cell), barycentric, origin, slopes);
        for (int row = 0; row < dimension; row++)
        {
            for (int column = 0; column < dimension; column++)
            {
                jacobian[3 * row + column] += slopes[3 * row + column];
                origin[row] -= slopes[3 * row + column] * barycentric[column + 1];
            }
        }

        Invert();
    }

    /// <summary>Negative for half the cells, since their vertices follow the global order.</summary>
    public double Determinant { get; private set; }

    public readonly double Measure => Math.Abs(Determinant) * Simplex.ReferenceMeasure(dimension);

    /// <summary>The side of a right-angled cell of the same measure.</summary>
    public readonly double Size => dimension == 2 ? Math.Sqrt(Math.Abs(Determinant)) : Math.Cbrt(Math.Abs(Determinant));

    /// <summary>The map that is tangent to the cell's true one at a point. Its measures are densities there.</summary>
    public static CellMap At(Mesh mesh, int cell, ReadOnlySpan<double> barycentric) =>
        mesh.IsCurved(cell) ? new CellMap(mesh, cell, barycentric) : new CellMap(mesh, cell);

    public readonly double Origin(int axis) => origin[axis];

    public readonly double Jacobian(int row, int column) => jacobian[3 * row + column];

    public readonly double Inverse(int row, int column) => inverse[3 * row + column];

    /// <summary>One coordinate of the point with these barycentric coordinates.</summary>
    public readonly double Position(ReadOnlySpan<double> barycentric, int axis)
    {
        double offset = 0;
        for (int column = 0; column < dimension; column++)
            offset += Jacobian(axis, column) * barycentric[column + 1];
        return origin[axis] + offset;
    }

    public readonly void Locate(ReadOnlySpan<double> point, Span<double> barycentric)
    {
        barycentric[0] = 1;
        for (int row = 0; row < dimension; row++)
        {
            barycentric[row + 1] = 0;
            for (int axis = 0; axis < dimension; axis++)
                barycentric[row + 1] += Inverse(row, axis) * (point[axis] - origin[axis]);
            barycentric[0] -= barycentric[row + 1];
        }
    }

    /// <summary>The scalar products of the barycentric coordinates' gradients, as a square matrix by rows.</summary>
    public readonly void GradientProducts(Span<double> products)
    {
        ReadOnlySpan<double> k = inverse;
        int corners = dimension + 1;
        products[0] = 0;
        for (int row = 0; row < dimension; row++)
        {
            double sum = 0;
            for (int column = 0; column < dimension; column++)
            {
                sum += products[(row + 1) * corners + column + 1] =
                    k[3 * row] * k[3 * column] + k[3 * row + 1] * k[3 * column + 1] + k[3 * row + 2] * k[3 * column + 2];
            }

            products[row + 1] = products[(row + 1) * corners] = -sum;
            products[0] += sum;
        }
    }

    /// <summary>Gives a facet's outward unit normal, and returns its measure.</summary>
    public readonly double Facet(int facet, Span<double> normal)
    {
        double square = 0;
        for (int axis = 0; axis < dimension; axis++)
        {
            normal[axis] = facet > 0 ? -Inverse(facet - 1, axis) : Inverse(0, axis) + Inverse(1, axis) + Inverse(2, axis);
            square += normal[axis] * normal[axis];
        }

        double inverseHeight = Math.Sqrt(square);
        for (int axis = 0; axis < dimension; axis++)
            normal[axis] /= inverseHeight;
        return dimension * Measure * inverseHeight;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void JoinCorners(Mesh mesh, int cell)
    {
        ReadOnlySpan<int> vertices = mesh.Cell(cell);
        double[] coordinates = mesh.Coordinates;
        Span<double> j = jacobian;
        j[8] = 1;
        for (int row = 0; row < dimension; row++)
        {
            origin[row] = coordinates[vertices[0] * dimension + row];
            for (int column = 0; column < dimension; column++)
                j[3 * row + column] = coordinates[vertices[column + 1] * dimension + row] - origin[row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Invert()
    {
        Span<double> j = jacobian;
        Span<double> k = inverse;
        Determinant = j[0] * (j[4] * j[8] - j[5] * j[7])
            + j[1] * (j[5] * j[6] - j[3] * j[8])
            + j[2] * (j[3] * j[7] - j[4] * j[6]);
        double scale = 1 / Determinant;
        k[0] = (j[4] * j[8] - j[5] * j[7]) * scale;
        k[1] = (j[2] * j[7] - j[1] * j[8]) * scale;
        k[2] = (j[1] * j[5] - j[2] * j[4]) * scale;
        k[3] = (j[5] * j[6] - j[3] * j[8]) * scale;
        k[4] = (j[0] * j[8] - j[2] * j[6]) * scale;
        k[5] = (j[2] * j[3] - j[0] * j[5]) * scale;
        k[6] = (j[3] * j[7] - j[4] * j[6]) * scale;
        k[7] = (j[1] * j[6] - j[0] * j[7]) * scale;
        k[8] = (j[0] * j[4] - j[1] * j[3]) * scale;
    }

    [InlineArray(9)]
    private struct Square
    {
        private double first;
    }

    [InlineArray(3)]
    private struct Triple
    {
        private double first;
    }
}
