using System.Numerics;
using System.Runtime.CompilerServices;
using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Runs a kernel at the points of a set of cells, one batch at a time. This is the only cell routine.</summary>
internal sealed unsafe class Integral
{
    private const int Lanes = Kernel.Lanes;

    private readonly Tabulation tabulation;
    private readonly AlignedBuffer inputs;
    private readonly AlignedBuffer results;
    private readonly AlignedBuffer coefficients;
    private readonly int vectorBits = Kernel.VectorBits;

    // For each field: its element's functions, their table, and the first of them among the dofs of a batch.
    private readonly int[] counts;
    private readonly AlignedBuffer?[] tables;
    private readonly int[] firstDofs;

    public Integral(CellSet cells, Tabulation tabulation, CellKernel kernel)
    {
        (Cells, this.tabulation, Form, Points) = (cells, tabulation, kernel, tabulation.Rule.Count);
        DofMap[] maps = cells.Space.Maps;
        (counts, tables, firstDofs) = (new int[maps.Length], new AlignedBuffer?[maps.Length], new int[maps.Length + 1]);
        for (int field = 0; field < maps.Length; field++)
            firstDofs[field + 1] = firstDofs[field] + Lanes * (counts[field] = maps[field].Element.Count);
        foreach (FieldRows rows in kernel.Inputs.Concat(kernel.Tests))
            tables[rows.Of.Field] ??= tabulation[maps[rows.Of.Field].Element];
        inputs = new AlignedBuffer(kernel.InputRows * RowLength);
        results = new AlignedBuffer(kernel.ResultRows * RowLength);
        coefficients = new AlignedBuffer(counts.Max() * Lanes);
    }

    public CellSet Cells { get; }

    public CellKernel Form { get; }

    public Tabulation Tabulation => tabulation;

    public Quadrature Rule => tabulation.Rule;

    public int Points { get; }

    /// <summary>The numbers in one row of a buffer: one for each point and lane.</summary>
    public int RowLength => Points * Lanes;

    /// <summary>The kernel's values after <see cref="Run"/>, by value, point and lane.</summary>
    public double* Values => results.Start + Form.FirstValue * RowLength;

    /// <summary>Evaluates the fields that the kernel reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int batch, State state)
    {
        double* local = coefficients.Start;
        foreach (FieldRows rows in Form.Inputs)
        {
            int count = Count(rows);
            int* dofs = Dofs(batch, rows);
            fixed (double* field = state[rows.Of.Role])
            {
                double* source = field + rows.Of.Component;
                for (nint i = 0; i < count * Lanes; i += 4)
                {
                    local[i] = source[dofs[i]];
                    local[i + 1] = source[dofs[i + 1]];
                    local[i + 2] = source[dofs[i + 2]];
                    local[i + 3] = source[dofs[i + 3]];
                }

                foreach ((int slot, int dof) in Cells.Jumps(batch, rows.Of.Field))
                    local[slot] += source[dof];
            }

            var table = new BatchProduct.Strided(Table(rows), rows.Quantities * Points, count, count, 1);
            BatchProduct.Multiply(vectorBits, table, local, inputs.Start + rows.Row * RowLength);
        }
    }

    /// <summary>Sets the inputs in some rows to one basis function in every lane, or with a negative number to zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LoadFunction(FieldRows rows, int function)
    {
        double* table = Table(rows) + function;
        double* target = inputs.Start + rows.Row * RowLength;
        for (int row = 0, count = Count(rows); row < rows.Quantities * Points; row++)
        {
            var value = new Vector<double>(function < 0 ? 0 : table[row * count]);
            for (int lane = 0; lane < Lanes; lane += Vector<double>.Count)
                value.Store(target + row * Lanes + lane);
        }
    }

    /// <summary>Sets one row of the inputs to the same number at all points.</summary>
    public void LoadRow(int row, double value) => new Span<double>(inputs.Start + row * RowLength, RowLength).Fill(value);

    /// <summary>One row of the results after <see cref="Run"/>, by point and lane.</summary>
    public double* Result(int row) => results.Start + row * RowLength;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int batch, double* stored, double* uniform)
    {
        Form.Code.Run(Points, inputs.Start, stored, Cells.PerCell(batch), tabulation.PerPoint.Start, uniform, results.Start);
        if (Form.MeanCount == 0)
            return;

        // Only the summands of the means were right so far.
        for (int mean = 1; mean <= Form.MeanCount; mean++)
        {
            double* summands = results.Start + (Form.ResultRows - mean) * RowLength;
            double* target = inputs.Start + (Form.InputRows - mean) * RowLength;
            for (int lane = 0; lane < Lanes; lane += Vector<double>.Count)
            {
                Vector<double> sum = default;
                for (int slot = lane; slot < RowLength; slot += Lanes)
                    sum += Vector.Load(summands + slot);
                for (int slot = lane; slot < RowLength; slot += Lanes)
                    sum.Store(target + slot);
            }
        }

        Form.Code.Run(Points, inputs.Start, stored, Cells.PerCell(batch), tabulation.PerPoint.Start, uniform, results.Start);
    }

    /// <summary>The linear form at some consecutive test functions of one basis, by function and lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double* Test(FieldRows rows, int first, int count)
    {
        var transposed = new BatchProduct.Strided(Table(rows) + first, count, rows.Quantities * Points, 1, Count(rows));
        BatchProduct.Multiply(vectorBits, transposed, results.Start + rows.Row * RowLength, coefficients.Start);
        return coefficients.Start;
    }

    /// <summary>Adds the linear form at every test function to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTests(int batch, double* vector)
    {
        foreach (FieldRows rows in Form.Tests)
        {
            int count = Count(rows);
            double* local = Test(rows, 0, count);
            int* dofs = Dofs(batch, rows);
            double* target = vector + rows.Of.Component;
            for (nint i = 0; i < count * Lanes; i += 4)
            {
                target[dofs[i]] += local[i];
                target[dofs[i + 1]] += local[i + 1];
                target[dofs[i + 2]] += local[i + 2];
                target[dofs[i + 3]] += local[i + 3];
            }

            foreach ((int slot, int dof) in Cells.Jumps(batch, rows.Of.Field))
                target[dof] += local[slot];
        }
    }

    /// <summary>The same over all batches, for a kernel without stored data.</summary>
    public void AddTests(State state, double[] vector) => ForEachBatch(state, batch =>
    {
        fixed (double* target = vector)
            AddTests(batch, target);
    });

    /// <summary>Runs a kernel without stored data on each batch, and has the caller read its <see cref="Values"/>.</summary>
    public void ForEachBatch(State state, Action<int> read)
    {
        fixed (double* uniform = state.Uniform)
        {
            for (int batch = 0; batch < Cells.Batches; batch++)
            {
                Load(batch, state);
                Run(batch, null, uniform);
                read(batch);
            }
        }
    }

    /// <summary>Adds each value's sum over the points of a cell to that cell's entry in its target.</summary>
    /// <param name="state">The fields.</param>
    /// <param name="targets">
    /// For each value, an array with an entry for each cell of the mesh, or with one for their total.
    /// </param>
    public void AddSums(State state, params double[][] targets) => ForEachBatch(state, batch => AddSums(batch, targets));

    /// <summary>After <see cref="Run"/>, overwrites some values with their sums over the points, by value and lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Sums(int first, int count)
    {
        double* start = Values + first * RowLength;
        for (int value = 0; value < count; value++)
        {
            for (int lane = 0; lane < Lanes; lane += Vector<double>.Count)
            {
                Vector<double> sum = default;
                for (int slot = value * RowLength + lane, end = (value + 1) * RowLength; slot < end; slot += Lanes)
                    sum += Vector.Load(start + slot);
                sum.Store(start + value * Lanes + lane);
            }
        }

        return new ReadOnlySpan<double>(start, count * Lanes);
    }

    /// <summary>After <see cref="Run"/>, adds the sums of a batch's first values to their targets.</summary>
    public void AddSums(int batch, double[][] targets)
    {
        ReadOnlySpan<int> cells = Cells.CellsOf(batch);
        ReadOnlySpan<double> sums = Sums(0, targets.Length);
        for (int value = 0; value < targets.Length; value++)
        {
            for (int lane = 0; lane < cells.Length; lane++)
                targets[value][targets[value].Length == 1 ? 0 : cells[lane]] += sums[value * Lanes + lane];
        }
    }

    public int Count(FieldRows rows) => counts[rows.Of.Field];

    public int* Dofs(int batch, FieldRows rows) => Cells.Dofs(batch) + firstDofs[rows.Of.Field];

    private double* Table(FieldRows rows) => tables[rows.Of.Field]!.Start + rows.FirstQuantity * Points * Count(rows);
}
