using LsFemMpi.Parallel;
using Petsc.Net;

namespace LsFemMpi.Preconditioners;

/// <summary>
/// A rank's rows of a matrix in compressed form, with ascending global columns. The arrays may be longer than needed.
/// </summary>
internal sealed record SparseRows(int[] Starts, long[] Columns, double[] Values)
{
    public int Count => Starts.Length - 1;

    /// <summary>Room for as many entries as the last of the starts says.</summary>
    public static SparseRows Unfilled(int[] starts) =>
        new(starts, GC.AllocateUninitializedArray<long>(starts[^1]), GC.AllocateUninitializedArray<double>(starts[^1]));

    /// <summary>Collective. Rows of one length, from their local columns and the value at each row and place.</summary>
    public static SparseRows OfWidth(int width, int[] columns, GhostExchange layout, Func<int, int, double> value)
    {
        long[] globals = layout.GlobalNumbers();
        SparseRows rows = Unfilled([.. Enumerable.Range(0, columns.Length / width + 1).Select(row => row * width)]);
        for (int slot = 0; slot < columns.Length; slot++)
            (rows.Columns[slot], rows.Values[slot]) = (globals[columns[slot]], value(slot / width, slot % width));
        rows.Sort();
        return rows;
    }

    /// <summary>Puts each row's columns in order, by insertion, which suits short rows.</summary>
    public void Sort()
    {
        (int[] starts, long[] columns, double[] values) = (Starts, Columns, Values);
        for (int row = 0; row < starts.Length - 1; row++)
        {
            for (int first = starts[row], next = first + 1; next < starts[row + 1]; next++)
            {
                (long column, double value, int at) = (columns[next], values[next], next);
                for (; at > first && columns[at - 1] > column; at--)
                    (columns[at], values[at]) = (columns[at - 1], values[at - 1]);
                (columns[at], values[at]) = (column, value);
            }
        }
    }

    /// <summary>Adds up the entries of each sorted row that have the same column.</summary>
    public void MergeRepeats()
    {
        (int[] starts, long[] columns, double[] values) = (Starts, Columns, Values);
        for (int row = 0, source = 0, count = 0; row < starts.Length - 1; starts[++row] = count)
        {
            for (; source < starts[row + 1]; source++)
            {
                if (count > starts[row] && columns[count - 1] == columns[source])
                    values[count - 1] += values[source];
                else
                    (columns[count], values[count++]) = (columns[source], values[source]);
            }
        }
    }

    /// <summary>Collective.</summary>
    public Mat ToMatrix(nint world, int localColumns, int blockSize = 1) =>
        Mat.FromRows(world, Count, localColumns, Starts, Columns.AsSpan(0, Starts[^1]), Values.AsSpan(0, Starts[^1]), blockSize);
}
