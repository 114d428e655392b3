using System.Numerics;
using System.Runtime.CompilerServices;
using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>One field's share of the operator, with the coefficients frozen at their means over each cell.</summary>
/// <remarks>
/// A kernel is linear in the d + 1 quantities of each component, so that many runs give all its coefficients. The entries then
/// follow from integrals on the reference cell. That costs a tenth of a run for each basis function.
/// </remarks>
internal sealed unsafe class FrozenBlocks
{
    private const int Lanes = Kernel.Lanes;

    private readonly Space space;
    private readonly DofMap map;
    private readonly int field;
    private readonly int quantities;
    private readonly int components;
    private readonly int corners;
    private readonly int vectorBits = Kernel.VectorBits;

    // By trial component, test component, trial quantity, test quantity and lane.
    private readonly AlignedBuffer coefficients;
    private readonly AlignedBuffer entries;

    /// <param name="space">The space.</param>
    /// <param name="field">The field's number.</param>
    /// <param name="withNodes">Whether <see cref="Nodes"/> is wanted.</param>
    public FrozenBlocks(Space space, int field, bool withNodes)
    {
        (this.space, this.field, map, corners) = (space, field, space.Maps[field], space.Mesh.Corners);
        (quantities, components) = (corners, map.Components);
        coefficients = new AlignedBuffer(components * components * quantities * quantities * Lanes);
        entries = new AlignedBuffer((map.Element.Count + corners * corners) * Lanes);
        LowestOrder = IsLagrange
            ? [new CellBlock(space.Mesh.CellCount, new BlockPart(field, corners, 0, components))]
            : [.. Enumerable.Range(0, components)
                .Select(row => new CellBlock(space.Mesh.CellCount, new BlockPart(field, corners, row, 1)))];
        Nodes = withNodes ? [.. Enumerable.Range(0, components).Select(_ => new double[space.Size])] : [];
    }

    /// <summary>The cell matrices of P_1, or of RT_0 in each row of a flux.</summary>
    public CellBlock[] LowestOrder { get; }

    /// <summary>For each component, this rank's share of its entries with the dofs of the same basis function.</summary>
    public double[][] Nodes { get; }

    private bool IsLagrange => map.Field.Family == ElementFamily.Lagrange;

    /// <summary>Adds a term to this rank's share of a diagonal, and to the blocks if that is asked for.</summary>
    public void Add(LinearizedTerm term, double[] uniformValues, double[] diagonal, bool toBlocks)
    {
        Integral action = term.Action;
        FieldRows[] trials = Array.FindAll(action.Form.Inputs, rows => rows.Of.Field == field);
        FieldRows[] tests = Array.FindAll(action.Form.Tests, rows => rows.Of.Field == field);
        if (trials.Length == 0 || tests.Length == 0)
            return;
        AlignedBuffer integrals = ReferenceIntegrals(action.Tabulation);
        for (int row = 0; row < action.Form.InputRows; row++)
            action.LoadRow(row, 0);
        new Span<double>(coefficients.Start, components * components * quantities * quantities * Lanes).Clear();
        int pairs = quantities * quantities;
        var table = new BatchProduct.Strided(integrals.Start, map.Element.Count + corners * corners, pairs, pairs, 1);
        fixed (double* uniform = uniformValues)
        {
            for (int batch = 0; batch < action.Cells.Batches; batch++)
            {
                foreach (FieldRows trial in trials)
                {
                    Measure(term, batch, uniform, trial, tests);
                    foreach (FieldRows test in tests)
                    {
                        if (!IsLagrange && test.Of.Component != trial.Of.Component)
                            continue;
                        BatchProduct.Multiply(vectorBits, table, Coefficients(trial, test), entries.Start);
                        Scatter(action, batch, trial.Of.Component, test, diagonal, toBlocks);
                    }
                }
            }
        }

        GC.KeepAlive(integrals);
    }

    private double* Coefficients(FieldRows trial, FieldRows test) =>
        coefficients.Start + (trial.Of.Component * components + test.Of.Component) * quantities * quantities * Lanes;

    // For each entry, which is a function with itself or a pair of the lowest order, the mean product of each two quantities.
    private AlignedBuffer ReferenceIntegrals(Tabulation tabulation)
    {
        (int count, double[] weights) = (map.Element.Count, tabulation.Rule.Weights);
        double* values = tabulation[map.Element].Start;
        var integrals = new AlignedBuffer((count + corners * corners) * quantities * quantities);
        double* target = integrals.Start;
        for (int entry = 0; entry < count + corners * corners; entry++)
        {
            (int trial, int test) = entry < count ? (entry, entry) : Math.DivRem(entry - count, corners);
            for (int pair = 0; pair < quantities * quantities; pair++, target++)
            {
                (int first, int second) = (pair / quantities * weights.Length, pair % quantities * weights.Length);
                for (int point = 0; point < weights.Length; point++)
                    *target += weights[point] * values[(first + point) * count + trial] * values[(second + point) * count + test];
            }
        }

        return integrals;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Measure(LinearizedTerm term, int batch, double* uniform, FieldRows trial, FieldRows[] tests)
    {
        Integral action = term.Action;
        for (int quantity = 0; quantity < trial.Quantities; quantity++)
        {
            action.LoadRow(trial.Row + quantity, 1);
            action.Run(batch, term.Stored(batch), uniform);
            action.LoadRow(trial.Row + quantity, 0);
            foreach (FieldRows test in tests)
            {
                if (!IsLagrange && test.Of.Component != trial.Of.Component)
                    continue;
                double* target =
                    Coefficients(trial, test) + ((trial.FirstQuantity + quantity) * quantities + test.FirstQuantity) * Lanes;
                for (int row = 0; row < test.Quantities; row++, target += Lanes)
                {
                    double* results = action.Result(test.Row + row);
                    for (int lane = 0; lane < Lanes; lane += Vector<double>.Count)
                    {
                        Vector<double> sum = default;
                        for (int slot = lane; slot < action.RowLength; slot += Lanes)
                            sum += Vector.Load(results + slot);
                        sum.Store(target + lane);
                    }
                }
            }
        }
    }

    private void Scatter(Integral action, int batch, int trial, FieldRows test, double[] diagonal, bool toBlocks)
    {
        (int count, int component) = (map.Element.Count * Lanes, test.Of.Component);
        int* dofs = action.Dofs(batch, test);
        double* values = entries.Start;
        for (int slot = 0; slot < count && trial == component; slot++)
            diagonal[dofs[slot] + component] += values[slot];
        foreach ((int slot, int dof) in trial == component ? action.Cells.Jumps(batch, field) : default)
            diagonal[dof + component] += values[slot];
        for (int slot = 0; slot < count && Nodes.Length > 0; slot++)
            Nodes[trial][dofs[slot] + component] += values[slot];
        if (!toBlocks)
            return;
        CellBlock block = LowestOrder[IsLagrange ? 0 : trial];
        (int size, int width) = (block.Size, block.Size / corners);
        ReadOnlySpan<int> cells = action.Cells.CellsOf(batch);
        fixed (double* matrices = block.Values)
        {
            for (int lane = 0; lane < cells.Length; lane++)
            {
                double* first = matrices + (long)cells[lane] * size * size + (IsLagrange ? trial * size + component : 0);
                for (int row = 0, slot = count + lane; row < corners; row++)
                {
                    for (int column = 0; column < corners; column++, slot += Lanes)
                        first[(row * size + column) * width] += values[slot];
                }
            }
        }
    }
}
