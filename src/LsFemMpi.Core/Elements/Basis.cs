using MathNet.Numerics.LinearAlgebra;

namespace LsFemMpi.Elements;

/// <summary>Basis functions on the reference cell, and where on the cell they belong.</summary>
internal abstract class Basis(int dimension)
{
    public int Dimension { get; } = dimension;

    /// <summary>
    /// The functions come in groups: for each part of the cell of that dimension, so many functions. The first group is
    /// the lowest order, with one function for each corner or facet.
    /// </summary>
    public IReadOnlyList<(int PartDimension, int PerPart)> Groups { get; protected init; } = [];

    public int Count { get; protected init; }

    /// <summary>The values at a barycentric point: a column for each function, and Dimension + 1 rows of quantities.</summary>
    public abstract Matrix<double> Evaluate(double[] point);

    /// <summary>The functions that are not zero on a facet, or whose normal component is not.</summary>
    public int[] OnFacet(int facet)
    {
        var functions = new List<int>();
        int first = 0;
        foreach ((int partDimension, int perPart) in Groups)
        {
            foreach (int[] part in Meshes.Simplex.Parts(Dimension, partDimension))
            {
                if (!part.Contains(facet))
                    functions.AddRange(Enumerable.Range(first, perPart));
                first += perPart;
            }
        }

        return [.. functions];
    }

    /// <summary>The product of some barycentric coordinates, and then its gradient in the reference coordinates.</summary>
    protected static double[] Monomial(double[] point, ReadOnlySpan<int> corners)
    {
        var result = new double[point.Length];
        result[0] = 1;
        foreach (int corner in corners)
        {
            for (int axis = 1; axis < point.Length; axis++)
                result[axis] = result[axis] * point[corner] + result[0] * (corner == 0 ? -1 : corner == axis ? 1 : 0);
            result[0] *= point[corner];
        }

        return result;
    }
}
