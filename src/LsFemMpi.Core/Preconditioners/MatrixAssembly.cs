using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Adds cell matrices into the rows that each rank owns. A fixed unknown keeps only its diagonal entry.</summary>
internal sealed class MatrixAssembly
{
    private const int LongRow = 64;

    private readonly GhostExchange layout;
    private readonly int[] cellNodes;
    private readonly CellBlock block;
    private readonly bool[] isFixed;
    private readonly JumpEntries? jumps;
    private readonly Incidence incidence;
    private readonly long[] globals;
    private readonly int width;
    private readonly int functions;

    // The row being summed: its columns' global nodes, a small dense block for each, and each local node's place among them.
    private readonly int[] places;
    private long[] rowColumns = new long[64];
    private int[] rowNodes = new int[64];
    private int[] order = new int[64];
    private double[] rowValues;
    private int rowLength;

    private MatrixAssembly(GhostExchange layout, int[] cellNodes, CellBlock block, bool[] isFixed, JumpEntries? jumps)
    {
        (this.layout, this.cellNodes, this.block, this.isFixed, this.jumps) = (layout, cellNodes, block, isFixed, jumps);
        width = layout.Count == 0 ? 1 : isFixed.Length / layout.Count;
        functions = block.Size / width;
        (incidence, globals) = (new Incidence(cellNodes, layout.Count), layout.GlobalNumbers());
        (places, rowValues) = (new int[layout.Count], new double[rowColumns.Length * width * width]);
        Array.Fill(places, -1);
    }

    /// <summary>Collective.</summary>
    /// <param name="layout">The nodes.</param>
    /// <param name="cellNodes">The node of each of the block's functions on each cell.</param>
    /// <param name="block">The cell matrices.</param>
    /// <param name="isFixed">For each node and each of the block's components.</param>
    /// <param name="jumps">Further entries, where each node has one component.</param>
    public static SparseRows Assemble(
        GhostExchange layout, int[] cellNodes, CellBlock block, bool[] isFixed, JumpEntries? jumps = null)
    {
        var assembly = new MatrixAssembly(layout, cellNodes, block, isFixed, jumps);
        long[][] received = layout.World.Exchange(layout.Neighbours, Array.ConvertAll(layout.Ghosts, assembly.PackRows));
        return assembly.OwnedRows(received);
    }

    /// <summary>Collective. The whole operator, and its diagonal.</summary>
    public static (SparseRows Rows, double[] Diagonal) Assemble(DiscreteProblem problem)
    {
        Space space = problem.Space;
        var block = new CellBlock(
            space.Mesh.CellCount,
            [.. space.Maps.Select((map, field) => new BlockPart(field, map.Element.Count, 0, map.Components))
                .Where(part => problem.Fields.Contains(space.Fields[part.Field]))]);
        var ofJumps = new CellBlock(
            problem.Functional.Terms.Any(term => term.Term.Cells.IsOfJumps) ? space.Mesh.CellCount : 0, block.Parts);
        double[] diagonal = CellMatrices.Compute(problem.Functional, block, ofJumps);
        problem.Regularize(block);
        int[] dofs = DofsOf(space, block, map => map.CellDofs);
        JumpEntries? jumps =
            space.Mesh.Groups.HasJumps ? new(block, ofJumps, dofs, DofsOf(space, block, map => map.CellDofsWithJumps)) : null;
        return (Assemble(space.Exchange, dofs, block, problem.Boundary.Mask(), jumps), diagonal);
    }

    private static int[] DofsOf(Space space, CellBlock block, Func<DofMap, int[]> cellDofs)
    {
        var dofs = new int[space.Mesh.CellCount * block.Size];
        int[][] tables = Array.ConvertAll(block.Parts, part => cellDofs(space.Maps[part.Field]));
        for (int cell = 0, slot = 0; cell < space.Mesh.CellCount; cell++)
        {
            for (int index = 0; index < tables.Length; index++)
            {
                (_, int functions, _, int components) = block.Parts[index];
                foreach (int dof in tables[index].AsSpan(cell * functions, functions))
                {
                    for (int component = 0; component < components; component++)
                        dofs[slot++] = dof + component;
                }
            }
        }

        return dofs;
    }

    // For each ghost: the count of its columns, then each column with its block.
    private long[] PackRows(int[] ghosts)
    {
        var packed = new List<long>();
        foreach (int node in ghosts)
        {
            SumCells(node);
            packed.Add(rowLength);
            for (int place = 0; place < rowLength; place++)
            {
                packed.Add(rowColumns[place]);
                packed.AddRange(MemoryMarshal.Cast<double, long>(rowValues.AsSpan(place * width * width, width * width)));
            }
        }

        return [.. packed];
    }

    private SparseRows OwnedRows(long[][] received)
    {
        (int[] firstPart, List<ForeignPart> parts) = Index(received);
        var starts = new int[layout.OwnedCount * width + 1];

        // A guess: where many cells meet at a node, they share about half their entries. The arrays grow if it is too low.
        long entries = (long)cellNodes.Length * (functions - 1) / (layout.Count < cellNodes.Length / 3 ? 2 : 1);
        int capacity = checked((int)((entries + layout.Count) * width * width));
        long[] columns = GC.AllocateUninitializedArray<long>(capacity);
        double[] values = GC.AllocateUninitializedArray<double>(capacity);
        int count = 0;
        for (int node = 0; node < layout.OwnedCount; node++)
        {
            SumCells(node);
            for (int part = firstPart[node]; part != 0; part = parts[part - 1].Next)
                AddForeign(parts[part - 1].Entries.Span);

            // No cell has the dofs of a field that is held.
            if (rowLength == 0)
                rowValues[NewPlace(globals[node], node)] = 1;
            SortRow();
            if (count + (long)rowLength * width * width > columns.Length)
            {
                Array.Resize(ref columns, checked(count + count / 2 + rowLength * width * width));
                Array.Resize(ref values, columns.Length);
            }

            for (int component = 0; component < width; component++)
            {
                for (int i = 0; i < rowLength; i++)
                {
                    int place = order[i];
                    for (int other = 0; other < width; other++)
                    {
                        // Zeros stay, since PETSc's orderings need a symmetric pattern.
                        columns[count] = rowColumns[place] * width + other;
                        values[count++] = rowValues[(place * width + component) * width + other];
                    }
                }

                starts[node * width + component + 1] = count;
            }
        }

        return new SparseRows(starts, columns, values);
    }

    // Chains, for each owned node, what the neighbours add to its row. Links count from 1.
    private (int[] FirstPart, List<ForeignPart> Parts) Index(long[][] received)
    {
        (int[] firstPart, List<ForeignPart> parts) = (new int[layout.OwnedCount], []);
        for (int neighbour = 0; neighbour < received.Length; neighbour++)
        {
            int at = 0;
            foreach (int node in layout.Owned[neighbour])
            {
                int length = (int)received[neighbour][at] * (1 + width * width);
                parts.Add(new ForeignPart(received[neighbour].AsMemory(at + 1, length), firstPart[node]));
                (firstPart[node], at) = (parts.Count, at + 1 + length);
            }
        }

        return (firstPart, parts);
    }

    private void SumCells(int node)
    {
        double[] matrices = block.Values;
        rowLength = 0;
        foreach (int slot in incidence.Slots(node))
        {
            int first = slot - slot % functions;
            for (int function = 0; function < functions; function++)
            {
                int column = cellNodes[first + function];
                int place = places[column] >= 0 ? places[column] : places[column] = NewPlace(globals[column], column);
                (int target, int source) = (place * width * width, (slot * width * functions + function) * width);
                for (int row = node * width; row < (node + 1) * width; row++, source += (functions - 1) * width)
                {
                    for (int unknown = column * width; unknown < (column + 1) * width; unknown++, target++, source++)
                    {
                        if (!(isFixed[row] || isFixed[unknown]) || row == unknown)
                            rowValues[target] += matrices[source];
                    }
                }
            }
        }

        foreach ((int column, double value) in jumps is null ? default : jumps.Row(node))
        {
            int place = places[column] >= 0 ? places[column] : places[column] = NewPlace(globals[column], column);
            rowValues[place] += !(isFixed[node] || isFixed[column]) || node == column ? value : 0;
        }

        for (int place = 0; place < rowLength; place++)
            places[rowNodes[place]] = -1;
    }

    private void AddForeign(ReadOnlySpan<long> entries)
    {
        for (int at = 0; at < entries.Length; at += 1 + width * width)
        {
            int place = rowColumns.AsSpan(0, rowLength).IndexOf(entries[at]);
            place = place >= 0 ? place : NewPlace(entries[at], -1);
            for (int i = 0; i < width * width; i++)
                rowValues[place * width * width + i] += BitConverter.Int64BitsToDouble(entries[at + 1 + i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NewPlace(long global, int node)
    {
        if (rowLength == rowColumns.Length)
            Grow();
        (rowColumns[rowLength], rowNodes[rowLength]) = (global, node);
        for (int i = rowLength * width * width; i < (rowLength + 1) * width * width; i++)
            rowValues[i] = 0;
        return rowLength++;
    }

    private void Grow()
    {
        Array.Resize(ref rowColumns, 2 * rowLength);
        Array.Resize(ref rowNodes, 2 * rowLength);
        Array.Resize(ref order, 2 * rowLength);
        Array.Resize(ref rowValues, 2 * rowLength * width * width);
    }

    // Most rows are short and nearly in order, which suits insertion.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SortRow()
    {
        if (rowLength > LongRow)
        {
            for (int place = 0; place < rowLength; place++)
                order[place] = place;
            Array.Sort(rowColumns[..rowLength], order);
            return;
        }

        for (int place = 0; place < rowLength; place++)
        {
            int at = place;
            for (; at > 0 && rowColumns[order[at - 1]] > rowColumns[place]; at--)
                order[at] = order[at - 1];
            order[at] = place;
        }
    }

    private sealed record ForeignPart(ReadOnlyMemory<long> Entries, int Next);
}
