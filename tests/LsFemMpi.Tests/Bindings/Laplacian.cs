using LsFemMpi.Parallel;
using Petsc.Net;

namespace LsFemMpi.Tests.Bindings;

/// <summary>The five-point Laplacian on a square grid, with a known solution. Of three ranks, one has no rows.</summary>
internal sealed class Laplacian : IDisposable
{
    public const int Side = 24;

    // The solution and the right-hand side share one array, to exercise offsets.
    private readonly double[] storage;
    private readonly int first;

    public Laplacian(Communicator world, int blockSize = 1)
    {
        Rows = world.Size == 3 ? ((int[])[200, 0, (Side * Side) - 200])[world.Rank] : Side * Side / world.Size;
        first = (int)world.ExclusiveSum(Rows);
        storage = GC.AllocateArray<double>(2 * Rows, pinned: true);
        List<int> starts = [0];
        List<long> columns = [];
        List<double> values = [];
        for (int row = first; row < first + Rows; row++)
        {
            foreach (int column in (int[])[row - Side, row - 1, row, row + 1, row + Side])
            {
                if (column < 0 || column >= Side * Side || (column / Side != row / Side && column % Side != row % Side))
                    continue;
                columns.Add(column);
                values.Add(column == row ? 4 : -1);
                storage[Rows + row - first] += values[^1] * Exact(column);
            }

            starts.Add(columns.Count);
        }

        Matrix = Mat.FromRows(world.Native, Rows, Rows, [.. starts], [.. columns], [.. values], blockSize);
        Matrix.MarkPositiveDefinite();
        Solution = Vec.Over(world.Native, storage, 0, Rows);
        Rhs = Vec.Over(world.Native, storage, Rows, Rows);
    }

    public int Rows { get; }

    public Mat Matrix { get; }

    public Vec Solution { get; }

    public Vec Rhs { get; }

    public Span<double> RhsValues => storage.AsSpan(Rows);

    public void AssertSolved(double scale = 1)
    {
        ReadOnlySpan<double> values = storage.AsSpan(0, Rows);
        for (int i = 0; i < Rows; i++)
            Assert.Equal(Exact(first + i), values[i] / scale, 1e-8);
    }

    public void Dispose()
    {
        Matrix.Dispose();
        Solution.Dispose();
        Rhs.Dispose();
    }

    private static double Exact(int index) => Math.Sin(0.01 * index * index);
}
