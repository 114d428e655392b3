namespace LsFemMpi.Meshes;

/// <summary>The smallest box along the axes around some points.</summary>
internal sealed record Bounds(double[] Low, double[] High)
{
    public double LongestSide => High.Select((high, axis) => high - Low[axis]).Max();

    public static Bounds Of(ReadOnlySpan<double> coordinates, int dimension)
    {
        (double[] low, double[] high) = (new double[dimension], new double[dimension]);
        Array.Fill(low, double.PositiveInfinity);
        Array.Fill(high, double.NegativeInfinity);
        for (int start = 0; start < coordinates.Length; start += dimension)
        {
            for (int axis = 0; axis < dimension; axis++)
            {
                low[axis] = Math.Min(low[axis], coordinates[start + axis]);
                high[axis] = Math.Max(high[axis], coordinates[start + axis]);
            }
        }

        return new Bounds(low, high);
    }

    /// <summary>Collective. The box around the cells of all ranks.</summary>
    public static Bounds Of(Mesh mesh)
    {
        Bounds own = Of(mesh.Coordinates, mesh.Dimension);
        return new Bounds(Array.ConvertAll(own.Low, mesh.World.Min), Array.ConvertAll(own.High, mesh.World.Max));
    }
}
