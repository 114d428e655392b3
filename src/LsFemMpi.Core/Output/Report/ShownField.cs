using LsFemMpi.Output.Vtk;
using LsFemMpi.Parallel;

namespace LsFemMpi.Output.Report;

/// <summary>A point array as one number at any place in a cell: its value, or its magnitude if it has several entries.</summary>
internal sealed class ShownField
{
    private readonly double[] values;

    // The loaded cell's values, by entry and node.
    private readonly double[][] inCell;

    /// <summary>Collective.</summary>
    public ShownField(Communicator world, Snapshot snapshot, string name)
    {
        SampledField field = snapshot.AtPoints(name);
        (values, inCell) = (field.Values, new double[(int)Math.Pow(snapshot.Dimension, field.TensorRank)][]);
        for (int entry = 0; entry < inCell.Length; entry++)
            inCell[entry] = new double[snapshot.PointsPerCell];
        Interval range = Interval.Empty;
        for (int start = 0; start < values.Length; start += inCell.Length)
            range = range.With(Shown(values.AsSpan(start, inCell.Length)));
        Range = range.OverAll(world);
    }

    public bool IsScalar => inCell.Length == 1;

    /// <summary>That of its finite values at the points of all ranks.</summary>
    public Interval Range { get; }

    /// <summary>Takes a cell's values. One that is not finite would blank the cell, so the others' mean stands in.</summary>
    public void Load(ReadOnlySpan<int> points)
    {
        for (int entry = 0; entry < inCell.Length; entry++)
        {
            (double[] local, double sum, int finite) = (inCell[entry], 0, 0);
            for (int node = 0; node < local.Length; node++)
            {
                local[node] = values[(points[node] * inCell.Length) + entry];
                if (double.IsFinite(local[node]))
                    (sum, finite) = (sum + local[node], finite + 1);
            }

            for (int node = 0; finite < local.Length && node < local.Length; node++)
                local[node] = double.IsFinite(local[node]) ? local[node] : sum / finite;
        }
    }

    /// <summary>The fraction of <see cref="Range"/> where the loaded cell's shape functions have these values.</summary>
    public float At(ReadOnlySpan<double> weights)
    {
        Span<double> entries = stackalloc double[inCell.Length];
        for (int entry = 0; entry < entries.Length; entry++)
            entries[entry] = ShapeFunctions.Combine(weights, inCell[entry]);
        float fraction = (float)Range.Fraction(Shown(entries));
        return float.IsFinite(fraction) ? fraction : 0;
    }

    private static double Shown(ReadOnlySpan<double> entries)
    {
        double sum = 0;
        foreach (double entry in entries)
            sum += entry * entry;
        return entries.Length == 1 ? entries[0] : Math.Sqrt(sum);
    }
}
