using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Rules out the cells on which some data are smooth, by bounds on boxes around many cells at once.</summary>
internal sealed class Screening(GivenData data, Mesh mesh, TimeLevel time)
{
    // Neighbours in the mesh's order mostly lie close together.
    private const int Cluster = 256;
    private const int Split = 4;

    // Of a box's size. A singularity at a vertex so counts for all cells around it, in spite of round-off.
    private const double Margin = 1e-6;

    private readonly Interval[] bounds = new Interval[data.Tape.LeadingLength];
    private readonly Interval[] boxes = new Interval[Cluster * mesh.Dimension];

    /// <summary>The cells on which some feature may switch or be steep.</summary>
    public List<int> Suspects(ReadOnlySpan<int> cells)
    {
        var suspects = new List<int>();
        for (int first = 0; first < cells.Length; first += Cluster)
        {
            ReadOnlySpan<int> cluster = cells.Slice(first, Math.Min(Cluster, cells.Length - first));
            for (int index = 0; index < cluster.Length; index++)
                SetBox(index, cluster[index]);
            Descend(cluster, 0, Cluster, suspects);
        }

        return suspects;
    }

    /// <summary>The bounds of the features' arguments on the box around one cell.</summary>
    public ReadOnlySpan<Interval> Around(int cell)
    {
        SetBox(0, cell);
        Enclose(0, 1);
        return bounds;
    }

    private void Descend(ReadOnlySpan<int> cluster, int first, int count, List<int> suspects)
    {
        int end = Math.Min(first + count, cluster.Length);
        Enclose(first, end);
        bool isSuspect = false;
        foreach (Feature feature in data.Features)
        {
            // Among many cells, what looks singular may be a narrow peak in one.
            Variation variation = isSuspect ? Variation.Smooth : feature.Over(bounds);
            isSuspect |= variation != Variation.Smooth && (count > 1 || variation != Variation.Singular);
        }

        if (isSuspect && count == 1)
            suspects.Add(cluster[first]);
        for (int part = first; isSuspect && count > 1 && part < end; part += count / Split)
            Descend(cluster, part, count / Split, suspects);
    }

    private void SetBox(int index, int cell)
    {
        (int dimension, double[] coordinates) = (mesh.Dimension, mesh.Coordinates);
        double bulge = mesh.IsCurved(cell) ? new CellPoints(mesh, cell, Patch.WholeCell, time).Bulge : 0;
        ReadOnlySpan<int> corners = mesh.Cell(cell);
        for (int axis = 0; axis < dimension; axis++)
        {
            (double low, double high) = (double.MaxValue, double.MinValue);
            foreach (int vertex in corners)
            {
                double coordinate = coordinates[vertex * dimension + axis];
                (low, high) = (double.MinNative(low, coordinate), double.MaxNative(high, coordinate));
            }

            boxes[index * dimension + axis] = new Interval(low, high).Widened(bulge + Margin * (high - low));
        }
    }

    private void Enclose(int first, int end)
    {
        int dimension = mesh.Dimension;
        for (int axis = 0; axis < dimension; axis++)
        {
            Interval side = Interval.Empty;
            for (int index = first; index < end; index++)
                side = side.With(boxes[index * dimension + axis]);
            (bounds[axis], bounds[dimension + axis]) = (side, new Interval(-1, 1));
        }

        (bounds[2 * dimension], bounds[2 * dimension + 1]) = (Interval.Of(time.Time), Interval.Of(time.Step));
        data.Tape.Enclose(bounds);
    }
}
