namespace LsFemMpi.Meshes;

/// <summary>Composes a curved cell's map with an affine one, exactly.</summary>
/// <remarks>
/// A new edge or triangle gets its numbers from the smallest part of the parent that holds it, by a formula that does not
/// depend on the corners' order. All cells that share it so agree to the last bit, without a message.
/// </remarks>
internal static class Restriction
{
    /// <summary>The bulge of a child of bisection.</summary>
    /// <remarks>Put l_kept = k + m / 2 and l_lost = m / 2 in the parent's polynomial, and collect the child's bubbles.</remarks>
    public static void ToChild(Bubbles bubbles, ReadOnlySpan<double> parent, Child child, Span<double> bulge)
    {
        (int kept, int lost) = (child.Kept, child.Lost);
        Span<int> corners = [0, 0, 0, 0];
        for (int corner = 0; corner <= bubbles.Dimension; corner++)
            corners[corner] = child.CornerFor(corner);

        // The midpoint stands for the lost corner, so only the parts with that corner differ from the parent's.
        Renumber(bubbles, parent, corners, bulge);
        for (int axis = 0; axis < bubbles.Dimension; axis++)
        {
            var old = new Component(bubbles, parent, axis);
            (double even, double odd) = (old.Even(kept, lost), old.Odd(kept, lost));
            SetEdge(bubbles, bulge[axis..], corners[kept], child.Midpoint, even / 4 + 3 * odd / 8, odd / 8);
            (double inner, int innerCorners) = (0, 0);
            for (int other = 0; other <= bubbles.Dimension; other++)
            {
                if (other == kept || other == lost)
                    continue;
                double evens = old.Even(kept, other) + old.Even(lost, other);
                double odds = old.Odd(kept, other) + old.Odd(lost, other);
                double face = old.Face(kept, lost, other);
                (double newEven, double newOdd) = (evens / 2 - even / 4 + (face - odds) / 8, (face + 3 * odds) / 8);
                SetEdge(bubbles, bulge[axis..], child.Midpoint, corners[other], newEven, newOdd);
                if (bubbles.Order < 3)
                    continue;
                bulge[bubbles.OfTriangle(corners[kept], child.Midpoint, corners[other]) + axis] =
                    (3 * (face - odd) + 9 * old.Odd(kept, other) + old.Odd(lost, other)) / 8;
                (inner, innerCorners) = (inner + (odds - face) / 8, innerCorners + 1);
            }

            // The triangle between a tetrahedron's children.
            if (innerCorners == 2)
                bulge[Opposite(bubbles, corners[kept]) + axis] = inner + (old.FaceOpposite(kept) + old.FaceOpposite(lost)) / 2;
        }
    }

    /// <summary>The bulge of the same cell, when each corner gets a new number.</summary>
    public static void Renumber(Bubbles bubbles, ReadOnlySpan<double> source, ReadOnlySpan<int> numbers, Span<double> bulge)
    {
        for (int axis = 0; axis < bubbles.Dimension; axis++)
        {
            var old = new Component(bubbles, source, axis);
            foreach (int[] edge in bubbles.Edges)
            {
                (int i, int j) = (edge[0], edge[1]);
                SetEdge(bubbles, bulge[axis..], numbers[i], numbers[j], old.Even(i, j), old.Odd(i, j));
            }

            foreach (int[] triangle in bubbles.Triangles)
            {
                (int i, int j, int k) = (triangle[0], triangle[1], triangle[2]);
                bulge[bubbles.OfTriangle(numbers[i], numbers[j], numbers[k]) + axis] = old.Face(i, j, k);
            }
        }
    }

    private static int Opposite(Bubbles bubbles, int corner) =>
        bubbles.OfTriangle((corner + 1) % 4, (corner + 2) % 4, (corner + 3) % 4);

    private static void SetEdge(Bubbles bubbles, Span<double> bulge, int i, int j, double even, double odd)
    {
        bulge[bubbles.OfEdge(i, j)] = even;
        if (bubbles.Order == 3)
            bulge[bubbles.OfEdge(i, j) + bubbles.Dimension] = i < j ? odd : -odd;
    }

    // One axis of a bulge: the coefficients of l_i l_j, l_i l_j (l_i - l_j) and l_i l_j l_k, for corners in any order.
    private readonly ref struct Component(Bubbles bubbles, ReadOnlySpan<double> bulge, int axis)
    {
        private readonly ReadOnlySpan<double> values = bulge[axis..];

        public double Even(int i, int j) => values[bubbles.OfEdge(i, j)];

        public double Odd(int i, int j) =>
            bubbles.Order == 3 ? Math.Sign(j - i) * values[bubbles.OfEdge(i, j) + bubbles.Dimension] : 0;

        public double Face(int i, int j, int k) => bubbles.Order == 3 ? values[bubbles.OfTriangle(i, j, k)] : 0;

        public double FaceOpposite(int corner) => values[Opposite(bubbles, corner)];
    }
}
