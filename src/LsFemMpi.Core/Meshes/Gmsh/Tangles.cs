namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Decides whether the Jacobian's determinant keeps clear of zero in a curved cell.</summary>
/// <remarks>
/// A polynomial lies between its Bernstein coefficients, which approach it under subdivision: Johnen, Remacle and Geuzaine,
/// "Geometrical validity of curvilinear finite elements", J. Comput. Phys. 233 (2013).
/// </remarks>
internal sealed class Tangles
{
    // What counts as zero, as a fraction of the determinant at the centre. It is above the round-off of six digits.
    private const double Vanishing = 1e-4;

    private const int MaxDepth = 60;

    // A monomial in the barycentric coordinates is known by its powers of l_1, l_2 and l_3, as digits to the base 7.
    private static readonly int[] Digits = [0, 1, 7, 49];

    private readonly Bubbles bubbles;
    private readonly int corners;

    // The monomials of the Jacobian's entries, as l_i l_j; at order 2, where they are linear, as l_i with j = i.
    private readonly (int I, int J, int Key)[] terms;
    private readonly Point[] columns;
    private readonly double[] affine = new double[9];
    private readonly double[] coefficients;

    // The coefficients of the constant 1. Dividing by them gives the Bernstein coefficients.
    private readonly double[] multinomials;

    public Tangles(Bubbles bubbles)
    {
        (this.bubbles, corners) = (bubbles, bubbles.Dimension + 1);
        terms =
        [
            .. Enumerable.Range(0, corners).Select(i => (i, i, (bubbles.Order - 1) * Digits[i])),
            .. (bubbles.Order == 3 ? bubbles.Edges : []).Select(edge => (edge[0], edge[1], Digits[edge[0]] + Digits[edge[1]])),
        ];
        columns = new Point[3 * terms.Length];
        coefficients = new double[bubbles.Dimension * terms.Max(term => term.Key) + 1];
        for (int term = 0; term < terms.Length; term++)
        {
            double one = term < corners ? 1 : 2;
            (columns[3 * term], columns[3 * term + 1], columns[3 * term + 2]) = (new(one, 0, 0), new(0, one, 0), new(0, 0, one));
        }

        Expand();
        multinomials = [.. coefficients];
    }

    /// <summary>The sign of the determinant, or 0 if it changes or vanishes in the cell.</summary>
    public int Orientation(Vertices vertices, ReadOnlySpan<int> cell, ReadOnlySpan<double> bulge)
    {
        Span<double> piece = stackalloc double[16];
        Span<double> centre = stackalloc double[4];
        centre.Fill(1.0 / corners);
        affine[8] = 1;
        for (int corner = 0; corner < corners; corner++)
        {
            piece[5 * corner] = 1;
            for (int axis = 0; axis < bubbles.Dimension && corner > 0; axis++)
                affine[3 * axis + corner - 1] = (vertices[cell[corner]] - vertices[cell[0]])[axis];
        }

        double scale = Evaluate(bulge, centre, 0);
        return scale != 0 && IsClear(bulge, piece, 1 / scale, 0) ? Math.Sign(scale) : 0;
    }

    // A piece is a simplex within the cell, with four barycentric coordinates for each corner.
    private bool IsClear(ReadOnlySpan<double> bulge, ReadOnlySpan<double> piece, double scale, int depth)
    {
        Span<double> point = stackalloc double[4];
        for (int term = 0; term < terms.Length; term++)
        {
            (int i, int j, _) = terms[term];
            Halve(piece, i, j, point);
            if (!(Evaluate(bulge, point, term) * scale > Vanishing))
                return false;
            for (int column = 0; column < 3 && i != j; column++)
                columns[3 * term + column] = 4 * columns[3 * term + column] - columns[3 * i + column] - columns[3 * j + column];
        }

        // The gap between the two thresholds ends the subdivision.
        Expand();
        bool isClear = true;
        for (int key = 0; key < coefficients.Length; key++)
            isClear &= coefficients[key] * scale >= Vanishing / 2 * multinomials[key];
        if (isClear || depth == MaxDepth)
            return isClear;

        int[] longest = LongestEdge(piece);
        Span<double> half = stackalloc double[16];
        foreach (int lost in longest)
        {
            piece.CopyTo(half);
            Halve(piece, longest[0], longest[1], half[(4 * lost)..]);
            if (!IsClear(bulge, half, scale, depth + 1))
                return false;
        }

        return true;
    }

    private static void Halve(ReadOnlySpan<double> piece, int i, int j, Span<double> midpoint)
    {
        for (int k = 0; k < 4; k++)
            midpoint[k] = (piece[4 * i + k] + piece[4 * j + k]) / 2;
    }

    private int[] LongestEdge(ReadOnlySpan<double> piece)
    {
        (int[] longest, double most) = (bubbles.Edges[0], 0);
        foreach (int[] edge in bubbles.Edges)
        {
            double square = 0;
            for (int k = 0; k < 4; k++)
                square += Math.Pow(piece[4 * edge[0] + k] - piece[4 * edge[1] + k], 2);
            if (square > most)
                (longest, most) = (edge, square);
        }

        return longest;
    }

    // Keeps the Jacobian at a point as the columns of a term, and gives its determinant.
    private double Evaluate(ReadOnlySpan<double> bulge, ReadOnlySpan<double> point, int term)
    {
        Span<double> jacobian = stackalloc double[9];
        affine.CopyTo(jacobian);
        bubbles.Add(bulge, point, stackalloc double[3], jacobian);
        for (int column = 0; column < 3; column++)
            columns[3 * term + column] = new Point(jacobian[column], jacobian[3 + column], jacobian[6 + column]);
        return columns[3 * term].Cross(columns[3 * term + 1]).Dot(columns[3 * term + 2]);
    }

    // The determinant is linear in each column.
    private void Expand()
    {
        Array.Clear(coefficients);
        for (int first = 0; first < terms.Length; first++)
        {
            for (int second = 0; second < terms.Length; second++)
            {
                Point cross = columns[3 * first].Cross(columns[3 * second + 1]);
                int key = terms[first].Key + terms[second].Key;
                if (corners == 3)
                    coefficients[key] += cross.Z;
                for (int third = 0; third < terms.Length && corners == 4; third++)
                    coefficients[key + terms[third].Key] += cross.Dot(columns[3 * third + 2]);
            }
        }
    }
}
