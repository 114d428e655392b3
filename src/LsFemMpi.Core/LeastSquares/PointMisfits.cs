using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Evaluates the misfits of some data at any point of some cells.</summary>
/// <remarks>A kernel gives the fields on a lattice of each cell. Between those points they are Silvester's polynomials.</remarks>
internal sealed unsafe class PointMisfits
{
    private readonly Tape tape;
    private readonly State state;
    private readonly double[] values;
    private readonly int[][] lattice;
    private readonly int firstField;
    private readonly int fieldCount;
    private readonly Integral fields;
    private int batch = -1;
    private int lane;

    public PointMisfits(Forms forms, GivenData data, CellSet cells, State state)
    {
        (Symbols symbols, int order, int corners) = (data.Symbols, cells.Space.Order, cells.Space.Mesh.Corners);
        Node[] outputs = [.. data.Misfits.SelectMany(misfit => misfit.Entries.Append(misfit.Near).Append(misfit.Far))];
        Node[] uniform = symbols.Uniform[2..];
        Node[] read = [.. Graph.Reachable(outputs).Where(node => node.IsVariable).Except(data.Inputs).Except(uniform)];
        tape = new Tape(outputs, [.. data.Inputs, .. uniform, .. read]);
        (this.state, values) = (state, new double[tape.Length]);
        (firstField, fieldCount) = (data.Inputs.Length + uniform.Length, read.Length);
        state.Uniform.AsSpan(2).CopyTo(values.AsSpan(data.Inputs.Length));
        Entries = Array.ConvertAll(data.Misfits, misfit => Array.ConvertAll(misfit.Entries, tape.SlotOf));
        Weights = Array.ConvertAll(data.Misfits, misfit => new[] { tape.SlotOf(misfit.Near), tape.SlotOf(misfit.Far) });
        lattice = [.. Compositions(order, corners)];
        double[][] points = Array.ConvertAll(lattice, point => Array.ConvertAll(point, steps => (double)steps / order));
        fields = forms.Values(cells, Tabulation.At(points), read);
    }

    /// <summary>For each misfit, the slots of its entries.</summary>
    public int[][] Entries { get; }

    /// <summary>For each misfit, the slots of its near and its far weight.</summary>
    public int[][] Weights { get; }

    public int Length => values.Length;

    /// <summary>Turns to the cell that has some place in the set.</summary>
    public void Enter(int index)
    {
        lane = index % Kernel.Lanes;
        if (batch == index / Kernel.Lanes)
            return;
        batch = index / Kernel.Lanes;
        fields.Load(batch, state);
        fixed (double* uniform = state.Uniform)
            fields.Run(batch, null, uniform);
    }

    public ReadOnlySpan<double> At(in CellPoints where, ReadOnlySpan<double> barycentric)
    {
        (int order, int rowLength) = (fields.Cells.Space.Order, fields.RowLength);
        Span<double> factors = stackalloc double[barycentric.Length * (order + 1)];
        for (int corner = 0, at = 0; corner < barycentric.Length; corner++)
        {
            factors[at++] = 1;
            for (int step = 0; step < order; step++, at++)
                factors[at] = factors[at - 1] * (order * barycentric[corner] - step) / (step + 1);
        }

        // Differences keep what is constant exactly so.
        Span<double> sums = values.AsSpan(firstField, fieldCount);
        double* known = fields.Values + lane;
        for (int field = 0; field < sums.Length; field++)
            sums[field] = known[field * rowLength];
        for (int point = 1; point < lattice.Length; point++)
        {
            double basis = 1;
            for (int corner = 0; corner < barycentric.Length; corner++)
                basis *= factors[corner * (order + 1) + lattice[point][corner]];
            for (int field = 0; field < sums.Length; field++)
                sums[field] += basis * (known[field * rowLength + point * Kernel.Lanes] - known[field * rowLength]);
        }

        where.Evaluate(tape, barycentric, values);
        return values;
    }

    private static IEnumerable<int[]> Compositions(int sum, int parts) => parts == 1
        ? [[sum]]
        : Enumerable.Range(0, sum + 1)
            .SelectMany(first => Compositions(sum - first, parts - 1).Select(rest => (int[])[first, .. rest]));
}
