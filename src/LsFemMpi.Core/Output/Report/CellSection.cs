using System.Numerics;
using LsFemMpi.Output.Vtk;

namespace LsFemMpi.Output.Report;

/// <summary>Takes away all that lies beyond <paramref name="Position"/> along a coordinate axis.</summary>
internal sealed record Cut(int Axis, double Position);

/// <summary>Where a cut meets one tetrahedron after another. A curved one is split into small, nearly straight ones.</summary>
internal sealed class CellSection(Snapshot snapshot, ShapeFunctions shapes, Cut cut)
{
    private const int MostSteps = 16;

    // A polynomial of order up to 3 is nowhere larger than this many times its largest value at a node.
    private const double Overshoot = 3.1;

    private static readonly int[][] AxisOrders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];

    private readonly double[] distances = new double[shapes.Count];
    private double least, most;
    private bool isCurved;

    /// <summary>Whether nothing is left of the cell.</summary>
    public bool IsGone => least > 0;

    public bool MayBeCut => least <= 0 && most > 0;

    public void Load(ReadOnlySpan<int> points)
    {
        for (int node = 0; node < points.Length; node++)
            distances[node] = snapshot.Points[(3 * points[node]) + cut.Axis] - cut.Position;
        (least, most) = (distances[0], distances[0]);
        for (int corner = 1; corner < 4; corner++)
            (least, most) = (Math.Min(least, distances[corner]), Math.Max(most, distances[corner]));
        double bulge = 0;
        for (int node = 4; node < points.Length; node++)
        {
            Vector4 at = shapes.Node(node);
            double straight = (at.X * distances[0]) + (at.Y * distances[1]) + (at.Z * distances[2]) + (at.W * distances[3]);
            bulge = Math.Max(bulge, Math.Abs(distances[node] - straight));
        }

        isCurved = bulge > 1e-4 * (most - least);
        if (isCurved)
            (least, most) = (least - (Overshoot * bulge), most + (Overshoot * bulge));
    }

    /// <summary>The signed distance from the cut of the point where the shape functions have these values.</summary>
    public float Beyond(ReadOnlySpan<double> weights) => (float)ShapeFunctions.Combine(weights, distances);

    /// <summary>Gives the section's triangles in barycentric coordinates, with about so many steps along a curved edge.</summary>
    public void ForEachTriangle(int steps, Action<Vector4, Vector4, Vector4> draw)
    {
        steps = isCurved ? Math.Clamp(steps, 2, MostSteps) : 1;
        Span<Vector4> corners = stackalloc Vector4[4];

        // The cell is the part x >= y >= z of a cube of small cubes, each of which has a tetrahedron for each order of the axes.
        for (int cube = 0; cube < steps * steps * steps; cube++)
        {
            foreach (int[] axes in AxisOrders)
            {
                var at = new Vector3(cube / (steps * steps), cube / steps % steps, cube % steps);
                int found = 0;
                while (found < 4 && at.X >= at.Y && at.Y >= at.Z)
                {
                    corners[found] = new Vector4(steps - at.X, at.X - at.Y, at.Y - at.Z, at.Z) / steps;
                    if (found++ < 3)
                        at[axes[found - 1]]++;
                }

                if (found == 4)
                    Cross(corners, draw);
            }
        }
    }

    private void Cross(ReadOnlySpan<Vector4> corners, Action<Vector4, Vector4, Vector4> draw)
    {
        Span<float> beyond = stackalloc float[4];
        for (int corner = 0; corner < 4; corner++)
            beyond[corner] = Beyond(shapes.At(corners[corner]));
        Span<Vector4> crossings = stackalloc Vector4[4];
        int count = 0;
        for (int kept = 0; kept < 4; kept++)
        {
            for (int gone = 0; gone < 4; gone++)
            {
                if (beyond[kept] <= 0 && beyond[gone] > 0)
                    crossings[count++] = Vector4.Lerp(corners[kept], corners[gone], beyond[kept] / (beyond[kept] - beyond[gone]));
            }
        }

        // Of four crossings, the second and the third are opposite each other.
        if (count >= 3)
            draw(crossings[0], crossings[1], crossings[2]);
        if (count == 4)
            draw(crossings[3], crossings[1], crossings[2]);
    }
}
