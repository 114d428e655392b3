using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes;

/// <summary>A point of the mesh: the rank that holds it, its cell there, and its coordinates within that cell.</summary>
internal sealed record MeshPoint(int Rank, int Cell, double[] Barycentric);

/// <summary>Finds points in a mesh.</summary>
internal static class Locator
{
    // In barycentric coordinates: a point typed with a few digits may lie a little outside the boundary.
    private const double Slack = 1e-6;

    // As a fraction of its size: how far a curved facet may miss the surface that it stands for.
    private const double CurvedSlack = 0.02;

    /// <summary>Collective. The mesh's nearest point, the same on all ranks, or null when the point is outside.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="point">The point.</param>
    /// <param name="mustBeInside">False for a point already accepted on a coarser mesh, whose cells allowed more slack.</param>
    public static MeshPoint? Find(Mesh mesh, double[] point, bool mustBeInside = true)
    {
        var projection = new Projection(mesh, point);
        var barycentric = new double[mesh.Corners];
        (double best, int bestCell) = (double.NegativeInfinity, -1);
        for (int cell = 0; cell < mesh.CellCount && best < 0; cell++)
        {
            if (mesh.IsCurved(cell) && !IsAround(mesh, cell, projection.Target))
                continue;
            double depth = projection.Depth(cell, barycentric);
            if (depth > best)
                (best, bestCell) = (depth, cell);
        }

        double deepest = mesh.World.Max(best);
        if (deepest >= 0)
            return Share(mesh, (int)mesh.World.Min(best == deepest ? mesh.World.Rank : long.MaxValue), bestCell, barycentric);
        bool isAccepted = !mustBeInside || deepest >= -Slack
            || (mesh.GeometryOrder > 1 && mesh.World.Any(mesh.BoundaryFacets().Exists(slot => IsNear(mesh, slot, projection))));
        return isAccepted ? Nearest(mesh, projection) : null;
    }

    private static MeshPoint Share(Mesh mesh, int rank, int cell, double[] barycentric) =>
        new(rank, mesh.World.BroadcastValue(cell, rank), mesh.World.Broadcast(barycentric, rank));

    private static MeshPoint Nearest(Mesh mesh, Projection projection)
    {
        // The nearest vertex rules out nearly all cells.
        (Point best, int bestCell, double[] barycentric) = (default, -1, new double[mesh.Corners]);
        int bestSlot = -1;
        for (int slot = 0; slot < mesh.Cells.Length; slot++)
        {
            Point vertex = Point.Of(mesh.Vertex(mesh.Cells[slot]));
            if (bestSlot < 0 || projection.IsNearer(vertex, best))
                (best, bestSlot) = (vertex, slot);
        }

        if (bestSlot >= 0)
            (bestCell, barycentric[bestSlot % mesh.Corners]) = (bestSlot / mesh.Corners, 1);
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            if (projection.IsNearer(NearestInBox(mesh, cell, projection.Target, 0), best)
                && projection.Nearest(cell) is var (place, coordinates) && projection.IsNearer(place, best))
            {
                (best, bestCell, barycentric) = (place, cell, coordinates);
            }
        }

        Offer[] offers = mesh.World.AllGatherValue(new Offer(bestCell, best));
        int winner = 0;
        for (int rank = 1; rank < offers.Length; rank++)
        {
            (Offer offer, Offer leader) = (offers[rank], offers[winner]);
            if (offer.Cell >= 0 && (leader.Cell < 0 || projection.IsNearer(offer.Place, leader.Place)))
                winner = rank;
        }

        return Share(mesh, winner, bestCell, barycentric);
    }

    // Whether the point is within the slack of a curved boundary facet.
    private static bool IsNear(Mesh mesh, int slot, Projection projection)
    {
        (int cell, int facet) = Math.DivRem(slot, mesh.Corners);
        if (!mesh.IsCurved(cell) || !IsAround(mesh, cell, projection.Target))
            return false;

        // Only the bulge along the normal counts: a flat facet with a curved rim misses nothing.
        Span<double> normal = stackalloc double[mesh.Dimension];
        new CellMap(mesh, cell).Facet(facet, normal);
        (Bubbles bubbles, Point outward, double size, double height) = (mesh.Bulges.Bubbles, Point.Of(normal), 0, 0);
        double Rise(int start) => Math.Abs(outward.Dot(Point.Of(mesh.Bulge(cell).Slice(start, mesh.Dimension))));
        Point Corner(int corner) => Point.Of(mesh.Vertex(mesh.Cell(cell)[corner]));
        foreach (int[] edge in bubbles.Edges.Where(edge => !edge.Contains(facet)))
        {
            int start = bubbles.OfEdge(edge[0], edge[1]);
            size = Math.Max(size, (Corner(edge[1]) - Corner(edge[0])).Length);
            height = Math.Max(height, Rise(start) / 4 + (bubbles.Order == 3 ? Rise(start + mesh.Dimension) / 10 : 0));
        }

        foreach (int[] triangle in bubbles.Triangles.Where(triangle => !triangle.Contains(facet)))
            height += Rise(bubbles.OfTriangle(triangle[0], triangle[1], triangle[2])) / 27;
        return (projection.Nearest(cell, facet).Place - projection.Target).Length <= Math.Min(CurvedSlack * size, height);
    }

    private static bool IsAround(Mesh mesh, int cell, Point point) => NearestInBox(mesh, cell, point, 2 * CurvedSlack) == point;

    // The nearest point in a box around the cell, with a margin that is a fraction of its longest side.
    private static Point NearestInBox(Mesh mesh, int cell, Point point, double margin)
    {
        Span<double> low = [0, 0, 0];
        Span<double> high = [0, 0, 0];
        ReadOnlySpan<double> bulge = mesh.Bulge(cell);
        double side = 0;
        for (int axis = 0; axis < mesh.Dimension; axis++)
        {
            (low[axis], high[axis]) = (double.PositiveInfinity, double.NegativeInfinity);
            foreach (int vertex in mesh.Cell(cell))
            {
                double coordinate = mesh.Vertex(vertex)[axis];
                (low[axis], high[axis]) = (Math.Min(low[axis], coordinate), Math.Max(high[axis], coordinate));
            }

            // No bubble exceeds 1/4.
            double reach = 0;
            for (int at = axis; at < bulge.Length; at += mesh.Dimension)
                reach += Math.Abs(bulge[at]) / 4;
            (low[axis], high[axis]) = (low[axis] - reach, high[axis] + reach);
            side = Math.Max(side, high[axis] - low[axis]);
        }

        Span<double> nearest = [0, 0, 0];
        for (int axis = 0; axis < mesh.Dimension; axis++)
            nearest[axis] = Math.Clamp(point[axis], low[axis] - margin * side, high[axis] + margin * side);
        return Point.Of(nearest);
    }

    private readonly record struct Offer(int Cell, Point Place);
}
