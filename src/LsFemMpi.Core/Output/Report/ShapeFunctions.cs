using System.Numerics;
using LsFemMpi.Output.Vtk;

namespace LsFemMpi.Output.Report;

/// <summary>The Lagrange functions of the cells of a <see cref="Snapshot"/>.</summary>
internal sealed class ShapeFunctions
{
    private readonly int order;
    private readonly int[][] lattice;
    private readonly double[] factors, weights;

    public ShapeFunctions(int dimension, int order)
    {
        (this.order, lattice) = (order, [.. VtkCells.Lattice(dimension, order)]);
        (factors, weights) = (new double[(dimension + 1) * (order + 1)], new double[lattice.Length]);
    }

    public int Count => lattice.Length;

    /// <summary>The barycentric coordinates of a node.</summary>
    public Vector4 Node(int index) =>
        new Vector4(lattice[index][0], lattice[index][1], lattice[index][2], lattice[index] is [_, _, _, int w] ? w : 0) / order;

    /// <summary>Their values at some barycentric coordinates, which hold until the next call.</summary>
    public ReadOnlySpan<double> At(Vector4 at)
    {
        // On equally spaced nodes, a Lagrange function is a product of one polynomial in each barycentric coordinate.
        int corners = lattice[0].Length;
        for (int corner = 0; corner < corners; corner++)
        {
            int start = corner * (order + 1);
            factors[start] = 1;
            for (int steps = 1; steps <= order; steps++)
                factors[start + steps] = factors[start + steps - 1] * ((order * (double)at[corner]) - steps + 1) / steps;
        }

        for (int index = 0; index < weights.Length; index++)
        {
            double weight = 1;
            for (int corner = 0; corner < corners; corner++)
                weight *= factors[(corner * (order + 1)) + lattice[index][corner]];
            weights[index] = weight;
        }

        return weights;
    }

    /// <summary>The sum of a value at each node times its weight.</summary>
    public static double Combine(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        // Differences from the first node keep the rounding of the coordinates from showing where a field is nearly constant.
        double sum = values[0];
        for (int index = 1; index < weights.Length; index++)
            sum += weights[index] * (values[index] - values[0]);
        return sum;
    }
}
