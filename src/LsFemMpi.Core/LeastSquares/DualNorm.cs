using LsFemMpi.Meshes;

namespace LsFemMpi.LeastSquares;

/// <summary>The squared norm in H⁻¹ of sources in some cells, roughly and without a solve. Opposite signs cancel in it.</summary>
/// <remarks>
/// The box around the mesh is halved again and again. The source's mean over a box of side H acts over H/π, as in a multilevel
/// preconditioner, and that over the whole domain as far as the softest mode reaches.
/// </remarks>
internal sealed class DualNorm
{
    private readonly Mesh mesh;
    private readonly Bounds bounds;
    private readonly double squaredReach;
    private readonly int components;
    private readonly int levels;

    // By level, then box: the measure of the cells whose centres it holds, and each component's weighted source in them.
    private readonly double[] sums;
    private double withinCells;

    /// <summary>Collective.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="measures">That of each cell.</param>
    /// <param name="components">Of a source.</param>
    /// <param name="squaredReach">Of the softest mode.</param>
    public DualNorm(Mesh mesh, double[] measures, int components, double squaredReach)
    {
        (this.mesh, bounds, this.squaredReach, this.components) = (mesh, Bounds.Of(mesh), squaredReach, components);
        levels = mesh.Dimension == 2 ? 6 : 5;
        sums = new double[FirstBox(levels) * (1 + components)];
        Span<int> slots = stackalloc int[levels];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            foreach (int slot in Locate(cell, slots))
                sums[slot] += measures[cell];
        }
    }

    /// <summary>Takes in the mean of one component over a cell.</summary>
    public void Add(int cell, int component, double mean, CellResidual residual)
    {
        double source = mean * residual.Measure;
        double WeightOver(double squaredLength) => Math.Min(residual.Weight, residual.WeightPerArea * squaredLength);
        ReadOnlySpan<int> slots = Locate(cell, stackalloc int[levels]);
        for (int level = 0; level < levels; level++)
        {
            // The modes of a beam shorten their reach with the square of their wavelength.
            double side = bounds.LongestSide / (1 << level), ofBox = level == 0 ? 0 : side * side / (Math.PI * Math.PI);
            sums[slots[level] + 1 + component] += source * Math.Sqrt(WeightOver(ofBox + squaredReach / (1 << (4 * level))));
        }

        withinCells += source * source / residual.Measure * WeightOver(mesh.SquaredDiameter(cell) / (Math.PI * Math.PI));
    }

    /// <summary>Collective.</summary>
    public double Total()
    {
        mesh.World.Sum(sums);
        return mesh.World.Sum(withinCells)
            + sums.Chunk(1 + components).Where(box => box[0] > 0).Sum(box => box.Skip(1).Sum(each => each * each) / box[0]);
    }

    private int FirstBox(int level) => ((1 << (mesh.Dimension * level)) - 1) / ((1 << mesh.Dimension) - 1);

    private Span<int> Locate(int cell, Span<int> slots)
    {
        slots.Clear();
        for (int axis = 0; axis < mesh.Dimension; axis++)
        {
            double centre = 0;
            foreach (int vertex in mesh.Cell(cell))
                centre += mesh.Vertex(vertex)[axis] / mesh.Corners;

            // A centre on the side of a box must not fall either way by round-off.
            double share = (centre - bounds.Low[axis]) / bounds.LongestSide * (1 - 1e-9);
            for (int level = 0; level < levels; level++)
                slots[level] = (slots[level] << level) + (int)(share * (1 << level));
        }

        for (int level = 0; level < levels; level++)
            slots[level] = (FirstBox(level) + slots[level]) * (1 + components);
        return slots;
    }
}
