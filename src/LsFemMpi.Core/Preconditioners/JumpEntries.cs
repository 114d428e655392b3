using System.Runtime.InteropServices;
using LsFemMpi.LeastSquares;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>What the <see cref="DofMap.Jumps"/> add to the operator's matrix, beside the cells' blocks.</summary>
internal sealed class JumpEntries
{
    private readonly Dictionary<int, List<(int Column, double Value)>> rows = [];

    /// <param name="block">The cells' matrices.</param>
    /// <param name="ofJumps">Those of the conditions on the jumps themselves. It may have no cells.</param>
    /// <param name="dofs">The dof of each row of each cell's matrix.</param>
    /// <param name="withJumps">The same, with the jumps in place of their facets' dofs.</param>
    public JumpEntries(CellBlock block, CellBlock ofJumps, int[] dofs, int[] withJumps)
    {
        int size = block.Size;
        for (int first = 0; first < dofs.Length; first += size)
        {
            // A condition on a jump may be that of a problem in which no flux varies.
            bool hasJumps = !dofs.AsSpan(first, size).SequenceEqual(withJumps.AsSpan(first, size));
            if (!hasJumps
                && (ofJumps.Values.Length == 0 || !ofJumps.Values.AsSpan(first * size, size * size).ContainsAnyExcept(0)))
                continue;
            for (int row = first, at = first * size; row < first + size; row++)
            {
                for (int column = first; column < first + size; column++, at++)
                {
                    (bool inRow, bool inColumn) = (withJumps[row] != dofs[row], withJumps[column] != dofs[column]);
                    double own = ofJumps.Values.Length > 0 ? ofJumps.Values[at] : 0;
                    Add(withJumps[row], withJumps[column], own + (inRow || inColumn ? block.Values[at] : 0));
                    if (inRow && inColumn)
                    {
                        Add(withJumps[row], dofs[column], block.Values[at]);
                        Add(dofs[row], withJumps[column], block.Values[at]);
                    }
                }
            }
        }
    }

    /// <summary>A column may come more than once.</summary>
    public ReadOnlySpan<(int Column, double Value)> Row(int dof) => CollectionsMarshal.AsSpan(rows.GetValueOrDefault(dof));

    private void Add(int row, int column, double value) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(rows, row, out _) ??= []).Add((column, value));
}
