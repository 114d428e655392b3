namespace LsFemMpi.Meshes;

/// <summary>The polynomials that bend a cell, which vanish at its corners. A bulge has a vector for each of them.</summary>
/// <remarks>
/// Each edge of <see cref="Simplex.Parts"/> has l_i l_j, and at order 3 also l_i l_j (l_i - l_j). Then, at order 3, each
/// triangle has l_i l_j l_k. The Lagrange basis has the same functions after those of the vertices.
/// </remarks>
internal readonly record struct Bubbles(int Dimension, int Order)
{
    /// <summary>The numbers in one cell's bulge.</summary>
    public int Width => Dimension * (Edges.Length * (Order - 1) + Triangles.Length);

    public int[][] Edges => Simplex.Parts(Dimension, 1);

    /// <summary>The triangles that have a function.</summary>
    public int[][] Triangles => Order == 3 ? Simplex.Parts(Dimension, 2) : [];

    /// <summary>Where the vector of l_i l_j starts in a bulge. The edge's cubic one follows it.</summary>
    public int OfEdge(int i, int j) =>
        Dimension * (Order - 1) * (Dimension == 2 ? 3 - i - j : i == 0 || j == 0 ? i + j - 1 : i + j);

    /// <summary>Where the vector of l_i l_j l_k starts in a bulge.</summary>
    public int OfTriangle(int i, int j, int k) => Dimension * (2 * Edges.Length + (Dimension == 2 ? 0 : 6 - i - j - k));

    /// <summary>Adds a bulge's value at a point to an offset, and its derivatives to a Jacobian of 3 by 3, by rows.</summary>
    public void Add(ReadOnlySpan<double> bulge, ReadOnlySpan<double> barycentric, Span<double> offset, Span<double> jacobian)
    {
        // By axis and barycentric coordinate.
        Span<double> slopes = stackalloc double[12];
        int at = 0;
        foreach (int[] edge in Edges)
        {
            (double first, double second) = (barycentric[edge[0]], barycentric[edge[1]]);
            for (int axis = 0; axis < Dimension; axis++)
            {
                double odd = Order == 3 ? bulge[at + Dimension + axis] : 0;
                double factor = bulge[at + axis] + odd * (first - second);
                offset[axis] += first * second * factor;
                slopes[4 * axis + edge[0]] += second * (factor + first * odd);
                slopes[4 * axis + edge[1]] += first * (factor - second * odd);
            }

            at += Dimension * (Order - 1);
        }

        foreach (int[] triangle in Triangles)
        {
            (double first, double second, double third) =
                (barycentric[triangle[0]], barycentric[triangle[1]], barycentric[triangle[2]]);
            for (int axis = 0; axis < Dimension; axis++, at++)
            {
                offset[axis] += bulge[at] * first * second * third;
                slopes[4 * axis + triangle[0]] += bulge[at] * second * third;
                slopes[4 * axis + triangle[1]] += bulge[at] * first * third;
                slopes[4 * axis + triangle[2]] += bulge[at] * first * second;
            }
        }

        for (int axis = 0; axis < Dimension; axis++)
        {
            for (int column = 0; column < Dimension; column++)
                jacobian[3 * axis + column] += slopes[4 * axis + column + 1] - slopes[4 * axis];
        }
    }
}
