using System.Runtime.CompilerServices;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>
/// A square block of each cell's matrix: some consecutive functions of the element, in some consecutive components.
/// </summary>
internal sealed class CellBlock(int cells, int firstFunction, int functions, int firstComponent, int components)
{
    public int FirstFunction => firstFunction;

    public int Functions => functions;

    public int FirstComponent => firstComponent;

    public int Components => components;

    /// <summary>
    /// By cell, then row, then column. A row or column is function * Components + component, counted within the block.
    /// </summary>
    public double[] Values { get; } = new double[checked(cells * functions * components * functions * components)];

    public bool Holds(int function, int component) =>
        (uint)(function - firstFunction) < (uint)functions && (uint)(component - firstComponent) < (uint)components;

    public int Index(int function, int component) => (function - firstFunction) * components + component - firstComponent;
}

/// <summary>Entries of the operator, from its action on single basis functions.</summary>
internal static unsafe class CellMatrices
{
    private const int Lanes = Kernel.Lanes;

    /// <summary>Collective. Adds the terms that are asked for to the blocks, and returns their assembled diagonal.</summary>
    public static double[] Compute(Functional functional, Func<Term, bool> counts, params CellBlock[] blocks)
    {
        Space space = functional.Space;
        var diagonal = new double[space.Size];
        fixed (double* uniform = functional.Uniform, target = diagonal)
        {
            foreach (LinearizedTerm term in functional.Terms.Where(term => counts(term.Term)))
                Add(term, uniform, target, blocks);
        }

        space.Exchange.AddToOwners(diagonal, space.Components);
        return diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(LinearizedTerm term, double* uniform, double* diagonal, CellBlock[] blocks)
    {
        Integral action = term.Action;
        int uCount = action.Cells.Space.Element.U.Count;
        foreach (FieldRows trial in action.Form.Inputs)
            action.LoadFunction(trial, -1);
        for (int batch = 0; batch < action.Cells.Batches; batch++)
        {
            foreach (FieldRows trial in action.Form.Inputs)
            {
                for (int function = 0; function < action.Count(trial); function++)
                {
                    action.LoadFunction(trial, function);
                    action.Run(batch, term.Stored(batch), uniform);
                    foreach (FieldRows test in action.Form.Tests)
                    {
                        if (test.Component == trial.Component && test.OfSigma == trial.OfSigma)
                        {
                            double* entries = action.Test(test, function, 1);
                            int* unknowns = action.Unknowns(batch, test) + function * Lanes;
                            for (int lane = 0; lane < Lanes; lane++)
                                diagonal[unknowns[lane] + test.Component] += entries[lane];
                        }

                        int column = function + (trial.OfSigma ? uCount : 0);
                        foreach (CellBlock block in blocks)
                        {
                            if (block.Holds(column, trial.Component))
                                AddColumn(action, batch, test, block, block.Index(column, trial.Component));
                        }
                    }
                }

                action.LoadFunction(trial, -1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddColumn(Integral action, int batch, FieldRows test, CellBlock block, int column)
    {
        int offset = test.OfSigma ? action.Cells.Space.Element.U.Count : 0;
        int first = Math.Max(block.FirstFunction, offset);
        int count = Math.Min(block.FirstFunction + block.Functions, offset + action.Count(test)) - first;
        if (count <= 0 || !block.Holds(first, test.Component))
            return;
        double* entries = action.Test(test, first - offset, count);
        ReadOnlySpan<int> cells = action.Cells.CellsOf(batch);
        int size = block.Functions * block.Components;

        // The matrix is symmetric, so the column goes into a row, whose entries lie together.
        fixed (double* values = block.Values)
        {
            for (int lane = 0; lane < cells.Length; lane++)
            {
                double* row = values + ((long)cells[lane] * size + column) * size + block.Index(first, test.Component);
                for (int i = 0; i < count; i++)
                    row[i * block.Components] += entries[i * Lanes + lane];
            }
        }
    }
}
