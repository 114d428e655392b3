using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>A distributed matrix. Ranks own consecutive rows and columns, in rank order.</summary>
internal sealed class Mat : PetscObject
{
    private Mat(nint handle)
        : base(handle)
    {
    }

    /// <summary>Collective. Copies this rank's compressed rows, in each of which the global columns ascend.</summary>
    public static Mat FromRows(
        nint comm, int localRows, int localColumns, ReadOnlySpan<int> rowStarts, ReadOnlySpan<long> columns,
        ReadOnlySpan<double> values, int blockSize = 1)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rowStarts[localRows], Math.Min(columns.Length, values.Length));
        Check(shim_mat_from_rows(comm, localRows, localColumns, rowStarts, columns, values, blockSize, out nint mat));
        return new Mat(mat);
    }

    /// <summary>Collective. A square matrix known only by its action.</summary>
    public static Mat Shell(nint comm, int localSize, LinearMap apply)
    {
        Check(shim_mat_shell(comm, localSize, Callbacks.Context(apply), out nint mat));
        return new Mat(mat);
    }

    /// <summary>Collective. Says that the matrix is symmetric positive definite, which spares MUMPS its pivoting.</summary>
    public void MarkPositiveDefinite() => Check(shim_mat_mark_positive_definite(Handle));

    /// <summary>Collective.</summary>
    public void Multiply(Vec input, Vec output)
    {
        input.Touch();
        Check(MatMult(Handle, input.Handle, output.Handle));
    }
}
