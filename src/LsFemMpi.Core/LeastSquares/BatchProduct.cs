using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LsFemMpi.Formulas;

namespace LsFemMpi.LeastSquares;

/// <summary>A small matrix times a batch of vectors, one in each lane. Most of the operator's arithmetic is here.</summary>
internal static unsafe class BatchProduct
{
    private interface IVectors<TVector>
    {
        static abstract TVector Broadcast(double* value);

        static abstract TVector MultiplyAdd(TVector a, TVector b, TVector sum);
    }

    private interface IRows
    {
        static abstract int Count { get; }
    }

    /// <summary>output[row][lane] = the sum over i of matrix[row * rowStride + i * columnStride] * input[i][lane].</summary>
    public static void Multiply(int vectorBits, in Strided matrix, double* input, double* output)
    {
        if (vectorBits == 512)
            Multiply<Bits512, Vector512<double>>(matrix, input, output);
        else if (vectorBits == 256)
            Multiply<Bits256, Vector256<double>>(matrix, input, output);
        else
            Multiply<Bits128, Vector128<double>>(matrix, input, output);
    }

    // Six rows of two vectors fill the sixteen registers of AVX2; four still hide the latency of a multiply-add.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply<TVectors, TVector>(in Strided matrix, double* input, double* output)
        where TVectors : struct, IVectors<TVector>
        where TVector : unmanaged
    {
        for (int row = 0; row < matrix.Rows;)
        {
            int left = matrix.Rows - row;
            row += left is >= 6 and not (7 or 8) ? Block<TVectors, TVector, Six>(matrix, row, input, output)
                : left >= 4 ? Block<TVectors, TVector, Four>(matrix, row, input, output)
                : left == 3 ? Block<TVectors, TVector, Three>(matrix, row, input, output)
                : Block<TVectors, TVector, One>(matrix, row, input, output);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static int Block<TVectors, TVector, TRows>(in Strided matrix, int row, double* input, double* output)
        where TVectors : struct, IVectors<TVector>
        where TVector : unmanaged
        where TRows : struct, IRows
    {
        nint perRow = Kernel.Lanes * sizeof(double) / sizeof(TVector);
        (nint rowStride, nint columnStride) = (matrix.RowStride, matrix.ColumnStride);
        for (nint lane = 0; lane < perRow; lane += 2)
        {
            TVector a0 = default, a1 = default, a2 = default, a3 = default, a4 = default, a5 = default;
            TVector b0 = default, b1 = default, b2 = default, b3 = default, b4 = default, b5 = default;
            double* column = matrix.Start + row * rowStride;
            for (TVector* source = (TVector*)input + lane, end = source + matrix.Columns * perRow; source < end; source += perRow)
            {
                TVector left = source[0], right = source[1];
                TVector factor = TVectors.Broadcast(column);
                a0 = TVectors.MultiplyAdd(factor, left, a0);
                b0 = TVectors.MultiplyAdd(factor, right, b0);
                if (TRows.Count >= 3)
                {
                    factor = TVectors.Broadcast(column + rowStride);
                    a1 = TVectors.MultiplyAdd(factor, left, a1);
                    b1 = TVectors.MultiplyAdd(factor, right, b1);
                    factor = TVectors.Broadcast(column + 2 * rowStride);
                    a2 = TVectors.MultiplyAdd(factor, left, a2);
                    b2 = TVectors.MultiplyAdd(factor, right, b2);
                }

                if (TRows.Count >= 4)
                {
                    factor = TVectors.Broadcast(column + 3 * rowStride);
                    a3 = TVectors.MultiplyAdd(factor, left, a3);
                    b3 = TVectors.MultiplyAdd(factor, right, b3);
                }

                if (TRows.Count >= 6)
                {
                    factor = TVectors.Broadcast(column + 4 * rowStride);
                    a4 = TVectors.MultiplyAdd(factor, left, a4);
                    b4 = TVectors.MultiplyAdd(factor, right, b4);
                    factor = TVectors.Broadcast(column + 5 * rowStride);
                    a5 = TVectors.MultiplyAdd(factor, left, a5);
                    b5 = TVectors.MultiplyAdd(factor, right, b5);
                }

                column += columnStride;
            }

            TVector* target = (TVector*)output + row * perRow + lane;
            (target[0], target[1]) = (a0, b0);
            if (TRows.Count >= 3)
                (target[perRow], target[perRow + 1], target[2 * perRow], target[2 * perRow + 1]) = (a1, b1, a2, b2);
            if (TRows.Count >= 4)
                (target[3 * perRow], target[3 * perRow + 1]) = (a3, b3);
            if (TRows.Count >= 6)
                (target[4 * perRow], target[4 * perRow + 1], target[5 * perRow], target[5 * perRow + 1]) = (a4, b4, a5, b5);
        }

        return TRows.Count;
    }

    /// <summary>A matrix within a table.</summary>
    internal readonly struct Strided(double* start, int rows, int columns, int rowStride, int columnStride)
    {
        public double* Start { get; } = start;

        public int Rows { get; } = rows;

        public int Columns { get; } = columns;

        public int RowStride { get; } = rowStride;

        public int ColumnStride { get; } = columnStride;
    }

    private readonly struct Bits512 : IVectors<Vector512<double>>
    {
        public static Vector512<double> Broadcast(double* value) => Vector512.Create(*value);

        public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> sum) =>
            Vector512.MultiplyAddEstimate(a, b, sum);
    }

    private readonly struct Bits256 : IVectors<Vector256<double>>
    {
        public static Vector256<double> Broadcast(double* value) => Vector256.Create(*value);

        public static Vector256<double> MultiplyAdd(Vector256<double> a, Vector256<double> b, Vector256<double> sum) =>
            Vector256.MultiplyAddEstimate(a, b, sum);
    }

    private readonly struct Bits128 : IVectors<Vector128<double>>
    {
        public static Vector128<double> Broadcast(double* value) => Vector128.Create(*value);

        public static Vector128<double> MultiplyAdd(Vector128<double> a, Vector128<double> b, Vector128<double> sum) =>
            Vector128.MultiplyAddEstimate(a, b, sum);
    }

    private readonly struct One : IRows
    {
        public static int Count => 1;
    }

    private readonly struct Three : IRows
    {
        public static int Count => 3;
    }

    private readonly struct Four : IRows
    {
        public static int Count => 4;
    }

    private readonly struct Six : IRows
    {
        public static int Count => 6;
    }
}
