using System.Numerics;

namespace LsFemMpi.Output.Report;

/// <summary>A parallel projection onto the pixels of a picture: from above in 2D, and obliquely with z upward in 3D.</summary>
internal sealed class Camera
{
    private const int MostWidth = 840, MostHeight = 660, Margin = 4;

    private static readonly double[][] FromAbove = [[1, 0, 0], [0, -1, 0], [0, 0, -1]];
    private static readonly double[][] Oblique = Turned(azimuth: 58 * Math.PI / 180, elevation: 24 * Math.PI / 180);

    private readonly int dimension;
    private readonly double[] low = new double[3];
    private readonly double scale;

    /// <summary>Collective. Fits the picture around all of the sets of points.</summary>
    public Camera(Parallel.Communicator world, int dimension, params double[][] pointSets)
    {
        this.dimension = dimension;
        double[] extent = new double[3];
        for (int axis = 0; axis < 3; axis++)
        {
            Interval range = Interval.Empty;
            foreach (double[] points in pointSets)
            {
                for (int start = 0; start < points.Length; start += dimension)
                    range = range.With(Along(axis, points, start));
            }

            range = range.OverAll(world);
            (low[axis], extent[axis]) = (range.Low, range.Length);
        }

        scale = Math.Min((MostWidth - (2 * Margin)) / extent[0], (MostHeight - (2 * Margin)) / extent[1]);
        Width = (int)Math.Round(scale * extent[0]) + (2 * Margin);
        Height = (int)Math.Round(scale * extent[1]) + (2 * Margin);
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The directions in space of the picture's right, its down, and its depth.</summary>
    public double[][] Axes => dimension == 2 ? FromAbove : Oblique;

    /// <summary>Column, row and depth of each point, in pixels.</summary>
    public Vector3[] Project(double[] points)
    {
        var projected = new Vector3[points.Length / dimension];
        for (int point = 0; point < projected.Length; point++)
        {
            float At(int axis) => (float)(Margin + (scale * (Along(axis, points, point * dimension) - low[axis])));
            projected[point] = new Vector3(At(0), At(1), At(2));
        }

        return projected;
    }

    private static double[][] Turned(double azimuth, double elevation)
    {
        (double y, double x) = Math.SinCos(azimuth);
        (double up, double level) = Math.SinCos(elevation);
        return [[-y, x, 0], [x * up, y * up, -level], [-x * level, -y * level, -up]];
    }

    private double Along(int axis, double[] points, int start)
    {
        double[] direction = Axes[axis];
        double sum = 0;
        for (int i = 0; i < dimension; i++)
            sum += direction[i] * points[start + i];
        return sum;
    }
}
