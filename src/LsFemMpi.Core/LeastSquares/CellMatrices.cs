using System.Runtime.CompilerServices;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>The first functions of one field's element, in some consecutive components.</summary>
internal sealed record BlockPart(int Field, int Functions, int FirstComponent, int Components)
{
    public int Size => Functions * Components;
}

/// <summary>
/// A square block of each cell's matrix. Its rows are those of one part after another, by function and component.
/// </summary>
internal sealed class CellBlock
{
    public CellBlock(int cells, params BlockPart[] parts)
    {
        (Parts, Size) = (parts, parts.Sum(part => part.Size));
        Values = new double[checked(cells * Size * Size)];
    }

    public BlockPart[] Parts { get; }

    public int Size { get; }

    /// <summary>By cell, then row, then column.</summary>
    public double[] Values { get; }

    /// <summary>Ties a field to the ground at the first cell's corners. That is of low rank, and so costs CG few steps.</summary>
    public void PinFirstCell(int field, int corners)
    {
        if (Find(new(Role.Current, field, 0)) is not ({ } part, int first))
            return;
        for (int row = first; row < first + corners * part.Components; row++)
            Values[row * (Size + 1)] *= 2;
    }

    /// <summary>The part that holds a component, and the row of its first function. The part is null if there is none.</summary>
    public (BlockPart? Part, int Row) Find(FieldComponent of)
    {
        int first = 0;
        foreach (BlockPart part in Parts)
        {
            if (part.Field == of.Field && (uint)(of.Component - part.FirstComponent) < (uint)part.Components)
                return (part, first + of.Component - part.FirstComponent);
            first += part.Size;
        }

        return (null, 0);
    }
}

/// <summary>Entries of the operator, from its action on single basis functions.</summary>
internal static unsafe class CellMatrices
{
    private const int Lanes = Kernel.Lanes;

    /// <summary>Collective. Adds all terms to a block, and returns their assembled diagonal.</summary>
    /// <remarks>Those on <see cref="CellSet.IsOfJumps"/> have other dofs, and so go to a block of their own.</remarks>
    public static double[] Compute(Functional functional, CellBlock block, CellBlock ofJumps)
    {
        Space space = functional.Space;
        var diagonal = new double[space.Size];
        fixed (double* uniform = functional.Uniform, target = diagonal)
        {
            foreach (LinearizedTerm term in functional.Terms)
                Add(term, uniform, target, term.Term.Cells.IsOfJumps ? ofJumps : block);
        }

        space.Exchange.AddToOwners(diagonal, 1);
        return diagonal;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Add(LinearizedTerm term, double* uniform, double* diagonal, CellBlock block)
    {
        Integral action = term.Action;
        Placement[][] placements = Array.ConvertAll(action.Form.Inputs, trial => Placements(action.Form, trial, block));
        foreach (FieldRows trial in action.Form.Inputs)
            action.LoadFunction(trial, -1);
        for (int batch = 0; batch < action.Cells.Batches; batch++)
        {
            for (int input = 0; input < placements.Length; input++)
            {
                FieldRows trial = action.Form.Inputs[input];
                for (int function = 0; function < action.Count(trial); function++)
                {
                    action.LoadFunction(trial, function);
                    action.Run(batch, term.Stored(batch), uniform);
                    foreach (FieldRows test in action.Form.Tests)
                    {
                        if (test.Of.Component != trial.Of.Component || test.Of.Field != trial.Of.Field)
                            continue;
                        double* entries = action.Test(test, function, 1);
                        int* dofs = action.Dofs(batch, test) + function * Lanes;
                        for (int lane = 0; lane < Lanes; lane++)
                            diagonal[dofs[lane] + test.Of.Component] += entries[lane];
                        foreach ((int slot, int dof) in action.Cells.Jumps(batch, test.Of.Field))
                            diagonal[dof + test.Of.Component] += slot / Lanes == function ? entries[slot % Lanes] : 0;
                    }

                    foreach (Placement placement in placements[input])
                    {
                        if (function < placement.Trial.Functions)
                            AddColumn(action, batch, placement, placement.Column + function * placement.Trial.Components);
                    }
                }

                action.LoadFunction(trial, -1);
            }
        }
    }

    private static Placement[] Placements(CellKernel kernel, FieldRows trial, CellBlock block)
    {
        List<Placement> placements = [];
        foreach (FieldRows test in kernel.Tests)
        {
            if (block.Find(trial.Of) is ({ } columns, int column) && block.Find(test.Of) is ({ } rows, int row))
                placements.Add(new Placement(block, columns, column, test, rows, row));
        }

        return [.. placements];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddColumn(Integral action, int batch, Placement placement, int column)
    {
        (CellBlock block, int count, int stride) = (placement.Block, placement.Rows.Functions, placement.Rows.Components);
        double* entries = action.Test(placement.Test, 0, count);
        ReadOnlySpan<int> cells = action.Cells.CellsOf(batch);
        int size = block.Size;

        // The matrix is symmetric, so the column goes into a row, whose entries lie together.
        fixed (double* values = block.Values)
        {
            for (int lane = 0; lane < cells.Length; lane++)
            {
                double* row = values + ((long)cells[lane] * size + column) * size + placement.Row;
                for (int i = 0; i < count; i++)
                    row[i * stride] += entries[i * Lanes + lane];
            }
        }
    }

    // Where the entries between one component's functions and another's go in a block.
    private sealed record Placement(CellBlock Block, BlockPart Trial, int Column, FieldRows Test, BlockPart Rows, int Row);
}
