namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Checks of shape, each relative to a length of the mesh and to the round-off of its coordinates.</summary>
internal static class Geometry
{
    // The range of z in a flat mesh, as a fraction of the mesh's size.
    private const double FlatTolerance = 1e-8;

    // The height of a degenerate cell, as a fraction of its size.
    private const double ThinTolerance = 1e-14;

    // The gap of a crack, as a fraction of the shortest edge beside it.
    private const double CrackTolerance = 1e-6;

    /// <summary>Refuses triangles that are not in a plane z = constant.</summary>
    public static void RequireFlat(GmshFile file, Vertices vertices)
    {
        var origin = vertices[0];
        var along = Farthest(vertices, offset => offset.Length);
        double rise = Math.Abs(Farthest(vertices, offset => Math.Abs(offset.Z)).Z);
        if (rise <= FlatTolerance * along.Length + 2 * Point.RoundOff * Math.Abs(origin.Z))
            return;

        var normal = along.Cross(Farthest(vertices, offset => along.Cross(offset).Length));
        double bulge = Math.Abs(normal.Dot(Farthest(vertices, offset => Math.Abs(normal.Dot(offset)))));
        bool plane = bulge <= normal.Length * (FlatTolerance * along.Length + 8 * Point.RoundOff * origin.Length);
        throw file.Error(
            (plane
                ? "the triangles are not flat in x and y: they lie in another plane, along which z varies. " +
                  "Turn the geometry into a plane z = constant, with Rotate in Gmsh. "
                : $"the triangles are a surface that is not flat: z varies by {rise:G3} or more. " +
                  "A 2D mesh needs z = constant. ") +
            $"If they are the boundary of a solid, {MeshBuilder.SolidRemedy}");
    }

    /// <summary>The sign of a cell's measure, or 0 if round-off could change it.</summary>
    public static int Orientation(Vertices vertices, ReadOnlySpan<int> corners)
    {
        bool solid = corners.Length == 4;
        var origin = vertices[corners[0]];
        Point a = vertices[corners[1]] - origin, b = vertices[corners[2]] - origin;
        // A triangle is treated as a prism of height 1, whose z is exact.
        var c = solid ? vertices[corners[3]] - origin : new Point(0, 0, 1);
        double determinant = a.Dot(b.Cross(c));

        // The determinant's derivatives by the corners say how far moving them can change it.
        double size = Math.Max(Math.Max(a.Length, b.Length), solid ? c.Length : 0);
        var slopes = b.Cross(c).Abs + c.Cross(a).Abs + (solid ? a.Cross(b).Abs : default);
        double moved = 2 * (Point.RoundOff * slopes.Dot(origin.Abs) + ThinTolerance * size * slopes.Length);

        (a, b, c) = (a.Abs, b.Abs, c.Abs);
        double terms = a.X * (b.Y * c.Z + b.Z * c.Y) + a.Y * (b.Z * c.X + b.X * c.Z) + a.Z * (b.X * c.Y + b.Y * c.X);
        return Math.Abs(determinant) > moved + Point.RoundOff * terms ? Math.Sign(determinant) : 0;
    }

    /// <summary>Warns of boundary vertices at the same place, between which the mesh is not joined.</summary>
    public static void FindCracks(GmshFile file, Vertices vertices, int corners, int[] cells, int[] facetLabels)
    {
        double[] gaps = AllowedGaps(vertices, corners, cells, facetLabels);
        int[] boundary = [.. Enumerable.Range(0, vertices.Count).Where(vertex => double.IsFinite(gaps[vertex]))];

        // No grid lines up with this direction, so few vertices come between two that coincide.
        const int MostBetween = 64;
        var direction = new Point(0.7236067977, 0.5877852523, 0.3618033989);
        double[] heights = Array.ConvertAll(boundary, vertex => direction.Dot(vertices[vertex]));
        Array.Sort(heights, boundary);

        int count = 0;
        int[] example = [];
        for (int i = 0; i < boundary.Length; i++)
        {
            int vertex = boundary[i], end = Math.Min(boundary.Length, i + MostBetween);
            double noise = Point.RoundOff * vertices[vertex].Length;
            for (int j = i + 1; j < end && heights[j] - heights[i] <= gaps[vertex] + 2 * noise; j++)
            {
                int other = boundary[j];
                if ((vertices[other] - vertices[vertex]).Length > Math.Min(gaps[vertex], gaps[other]) + noise)
                    continue;
                if (count++ == 0)
                    example = [Math.Min(vertex, other), Math.Max(vertex, other)];
                break;
            }
        }
        if (count > 0)
        {
            file.Warn(
                $"coincident nodes leave a crack between parts, whose sides count as boundary ({count} in all; first: " +
                $"{vertices.Describe(example)}). Unless that is meant, join the parts with Coherence or BooleanFragments, " +
                "or the nodes with Coherence Mesh.");
        }
    }

    // For each boundary vertex, a fraction of the shortest edge that it has in a boundary cell. Other vertices get infinity.
    private static double[] AllowedGaps(Vertices vertices, int corners, int[] cells, int[] facetLabels)
    {
        var gaps = new double[vertices.Count];
        Array.Fill(gaps, double.PositiveInfinity);
        for (int facet = 0; facet < cells.Length; facet++)
        {
            if (facetLabels[facet] == MeshGroups.Interior)
                continue;
            var cell = cells.AsSpan(facet - facet % corners, corners);
            foreach (int vertex in cell)
            {
                foreach (int other in cell)
                {
                    if (vertex != cells[facet] && vertex != other)
                        gaps[vertex] = Math.Min(gaps[vertex], CrackTolerance * (vertices[other] - vertices[vertex]).Length);
                }
            }
        }
        return gaps;
    }

    // The offset from vertex 0 to the vertex that is farthest by some measure.
    private static Point Farthest(Vertices vertices, Func<Point, double> distance)
    {
        (Point Offset, double Distance) best = default;
        for (int vertex = 1; vertex < vertices.Count; vertex++)
        {
            var offset = vertices[vertex] - vertices[0];
            if (distance(offset) is var next && next > best.Distance)
                best = (offset, next);
        }
        return best.Offset;
    }
}
