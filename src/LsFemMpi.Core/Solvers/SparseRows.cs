using Petsc.Net;

namespace LsFemMpi.Solvers;

/// <summary>
/// A rank's rows of a matrix in compressed form, with ascending global columns. The arrays may be longer than needed.
/// </summary>
internal sealed record SparseRows(int[] Starts, long[] Columns, double[] Values)
{
    public int Count => Starts.Length - 1;

    /// <summary>Collective.</summary>
    public Mat ToMatrix(nint world, int localColumns, int blockSize = 1) =>
        Mat.FromRows(world, Count, localColumns, Starts, Columns.AsSpan(0, Starts[^1]), Values.AsSpan(0, Starts[^1]), blockSize);
}
