using System.Numerics;
using LsFemMpi.Output.Vtk;

namespace LsFemMpi.Output.Report;

/// <summary>Draws one rank's cells: in 3D, their facets on the boundary and their sections by a cut.</summary>
/// <remarks>A triangle is drawn in pieces of a few pixels, at whose corners place and fields have their full order.</remarks>
internal sealed class CellPainter
{
    private const float PieceSize = 9;

    private static readonly Vector4[] Units = [Vector4.UnitX, Vector4.UnitY, Vector4.UnitZ, Vector4.UnitW];

    private readonly Snapshot snapshot;
    private readonly FieldScales scales;
    private readonly Vector3[] positions;
    private readonly ShapeFunctions shapes;
    private readonly CellSection? section;
    private readonly Raster raster;
    private Corner[] above = [], below = [];
    private int cell, loadedCell = -1;

    private CellPainter(Snapshot snapshot, FieldScales scales, Camera camera, double[] points, Cut? cut)
    {
        (this.snapshot, this.scales) = (snapshot, scales);
        positions = camera.Project(points);
        raster = new Raster(camera.Width, camera.Height);
        shapes = new ShapeFunctions(snapshot.Dimension, snapshot.Order);
        section = cut is null ? null : new CellSection(snapshot, shapes, cut);
    }

    /// <summary>The image of the snapshot with its nodes at <paramref name="points"/>.</summary>
    public static Raster Paint(Snapshot snapshot, FieldScales scales, Camera camera, double[] points, Cut? cut = null)
    {
        var painter = new CellPainter(snapshot, scales, camera, points, cut);
        for (painter.cell = 0; painter.cell < snapshot.CellCount; painter.cell++)
            painter.DrawCell();
        return painter.raster;
    }

    private void DrawCell()
    {
        if (snapshot.Dimension == 2)
        {
            DrawFacet(0, 1, 2);
            return;
        }

        section?.Load(snapshot.PointsOf(cell));
        for (int facet = 0; facet < 4 && section?.IsGone != true; facet++)
        {
            if ((snapshot.BoundaryFacets[cell] >> facet & 1) != 0)
                DrawFacet((facet + 1) % 4, (facet + 2) % 4, (facet + 3) % 4);
        }

        if (section?.MayBeCut == true)
        {
            int steps = Math.Max(Pieces(Vertex(0), Vertex(1), Vertex(2)), Pieces(Vertex(1), Vertex(2), Vertex(3)));
            section.ForEachTriangle(steps, (a, b, c) =>
                DrawTriangle(a, b, c, Pieces(Position(shapes.At(a)), Position(shapes.At(b)), Position(shapes.At(c))), false));
        }
    }

    private Vector3 Vertex(int corner) => positions[snapshot.PointsOf(cell)[corner]];

    private void DrawFacet(int a, int b, int c)
    {
        (Vector3 p, Vector3 q, Vector3 r) = (Vertex(a), Vertex(b), Vertex(c));
        int pieces = Pieces(p, q, r);
        if (pieces > 1 || !(HoldsNoCentre(p.X, q.X, r.X, raster.Width) || HoldsNoCentre(p.Y, q.Y, r.Y, raster.Height)))
            DrawTriangle(Units[a], Units[b], Units[c], pieces, clipped: section is not null);
    }

    // The corners are barycentric coordinates in the cell.
    private void DrawTriangle(Vector4 a, Vector4 b, Vector4 c, int pieces, bool clipped)
    {
        if (loadedCell != cell)
        {
            scales.Solution.Load(snapshot.PointsOf(cell));
            scales.Flux?.Load(snapshot.PointsOf(cell));
            loadedCell = cell;
        }

        Pixel values = scales.OfCell(cell);
        bool lit = snapshot.Dimension == 3;
        if (above.Length <= pieces)
            (above, below) = (new Corner[pieces + 1], new Corner[pieces + 1]);
        for (int row = 0; row <= pieces; row++)
        {
            for (int i = 0; i <= row; i++)
            {
                Vector3 w = new Vector3(pieces - row, row - i, i) / pieces;
                ReadOnlySpan<double> weights = shapes.At((w.X * a) + (w.Y * b) + (w.Z * c));
                float beyond = clipped ? section!.Beyond(weights) : 0;
                below[i] = new Corner(Position(weights), w, scales.Solution.At(weights), scales.Flux?.At(weights) ?? 0, beyond);
                if (i > 0)
                    raster.Draw(above[i - 1], below[i - 1], below[i], values, lit);
                if (i > 0 && i < row)
                    raster.Draw(above[i - 1], below[i], above[i], values, lit);
            }

            (above, below) = (below, above);
        }
    }

    private static int Pieces(Vector3 p, Vector3 q, Vector3 r) =>
        1 + (int)(Math.Max(Flat(q - r), Math.Max(Flat(r - p), Flat(p - q))) / PieceSize);

    private static float Flat(Vector3 side) => MathF.Sqrt((side.X * side.X) + (side.Y * side.Y));

    private static bool HoldsNoCentre(float p, float q, float r, int count) =>
        Raster.Centres(p, q, r, count) is var (first, last) && first > last;

    private Vector3 Position(ReadOnlySpan<double> weights)
    {
        ReadOnlySpan<int> points = snapshot.PointsOf(cell);
        Vector3 first = positions[points[0]], position = first;
        for (int node = 1; node < points.Length; node++)
            position += (float)weights[node] * (positions[points[node]] - first);
        return position;
    }
}
