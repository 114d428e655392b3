using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>One term of the functional, with the Jacobian's data at each of its points.</summary>
internal sealed unsafe class LinearizedTerm
{
    private readonly Tabulation tabulation;
    private readonly AlignedBuffer stored;
    private readonly int storedStride;
    private readonly double[] squaredChanges;
    private readonly double[] squaredSizes;

    public LinearizedTerm(FunctionalTerm term, int degree)
    {
        (Term, tabulation) = (term, term.Tabulation(degree));
        Action = new Integral(term.Cells, tabulation, term.Form.Action);
        storedStride = term.Form.StoredCount * Action.RowLength;
        stored = new AlignedBuffer((long)term.Cells.Batches * storedStride);
        (squaredChanges, squaredSizes) = (new double[term.Form.StoredCount], new double[term.Form.StoredCount]);
    }

    public FunctionalTerm Term { get; }

    public Integral Action { get; }

    /// <summary>The largest relative change that the last linearisation made to one of the stored quantities.</summary>
    public double Change { get; private set; }

    /// <summary>Another kernel at the same points.</summary>
    public Integral With(CellKernel kernel) => new(Term.Cells, tabulation, kernel);

    public double* Stored(int batch) => stored.Start + (long)batch * storedStride;

    /// <summary>
    /// Stores the Jacobian, adds -R'ᵀR to a vector, and returns this term's value: NaN if the Jacobian is not finite.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Linearize(State state, double[] descent)
    {
        Integral integral = With(state.Load < 1 ? Term.Form.PartLoad : Term.Form.Linearization);
        int length = integral.RowLength;
        Array.Clear(squaredChanges);
        Array.Clear(squaredSizes);
        double value = 0;
        fixed (double* uniform = state.Uniform, target = descent)
        {
            for (int batch = 0; batch < Term.Cells.Batches; batch++)
            {
                integral.Load(batch, state);
                integral.Run(batch, null, uniform);
                integral.AddTests(batch, target);
                Vector<double> sum = default;
                for (int i = 0; i < length; i += Vector<double>.Count)
                    sum += Vector.Load(integral.Values + i);
                value += Vector.Sum(sum);
                for (int row = 0; row < squaredSizes.Length; row++)
                    Store(row, integral.Values + (row + 1) * length, Stored(batch) + row * length, length);
            }
        }

        Change = 0;
        for (int row = 0; row < squaredSizes.Length; row++)
            Change = squaredChanges[row] == 0 ? Change : Math.Max(Change, Math.Sqrt(squaredChanges[row] / squaredSizes[row]));
        return double.IsFinite(squaredSizes.Sum()) ? value : double.NaN;
    }

    /// <summary>Adds R'ᵀR' times the other field to a vector.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(State state, double* uniform, double* product)
    {
        for (int batch = 0; batch < Term.Cells.Batches; batch++)
        {
            Action.Load(batch, state);
            Prefetch(Stored(batch + 1), storedStride / 2);
            Action.Run(batch, Stored(batch), uniform);
            Prefetch(Stored(batch + 1) + storedStride / 2, storedStride / 2);
            Action.AddTests(batch, product);
            Prefetch(Term.Cells.PerCell(batch + 1), Term.Cells.PerCell(1) - Term.Cells.PerCell(0));
        }
    }

    // A kernel reads many short rows side by side, which the processor does not foresee.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(double* start, long count)
    {
        for (double* line = start; Sse.IsSupported && line < start + count; line += 8)
            Sse.Prefetch1(line);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(int row, double* source, double* target, int length)
    {
        (Vector<double> change, Vector<double> size) = (default, default);
        for (int i = 0; i < length; i += Vector<double>.Count)
        {
            (Vector<double> now, Vector<double> before) = (Vector.Load(source + i), Vector.Load(target + i));
            change += (now - before) * (now - before);
            size += now * now;
            now.Store(target + i);
        }

        squaredChanges[row] += Vector.Sum(change);
        squaredSizes[row] += Vector.Sum(size);
    }
}
