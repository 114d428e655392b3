using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Takes one row of a flux to a <see cref="SlitSpace"/> and back. All members are collective.</summary>
/// <remarks>
/// A facet has a dof a and a jump j, so that its sides have the coefficients a + j and a. The function of the front side alone is
/// then that of j, and the function of the back side alone is the difference of the two. Jacobi on that is added here.
/// </remarks>
internal sealed class SlitRow
{
    private readonly int first;
    private readonly int stride;
    private readonly int functions;

    // By parted facet and function: the dofs a and j, or -1 where another rank owns them.
    private readonly int[] own;
    private readonly int[] jumps;

    // By parted facet: its front and back in the slit space, or -1 where another rank has them.
    private readonly int[] fronts;
    private readonly int[] backs;

    private readonly double[] onBacks;
    private readonly double[] inverseOnBacks;
    private readonly double[] penalties;

    /// <param name="slit">The slit space.</param>
    /// <param name="space">The problem's.</param>
    /// <param name="row">The row.</param>
    /// <param name="diagonal">The operator's diagonal.</param>
    /// <param name="ofRobin">The part of that which Robin conditions cause. It may be empty.</param>
    public SlitRow(SlitSpace slit, Space space, BlockPart row, double[] diagonal, double[] ofRobin)
    {
        (Slit, DofMap map, int count) = (slit, space.Maps[row.Field], slit.Parted.Count);
        (first, stride, functions) = (map.FirstOwned + row.FirstComponent, map.Components, map.Element.OnFacet(0).Length);
        static int[] None(int length) => [.. Enumerable.Repeat(-1, length)];
        (own, jumps, fronts, backs) = (None(count * functions), None(count * functions), None(count), None(count));
        foreach ((int slot, int parted) in slit.Sides)
        {
            (int cell, int facet) = Math.DivRem(slot, space.Mesh.Corners);
            bool isFront = space.Mesh.SideOf(cell, facet) == FacetSide.Jump;
            (isFront ? fronts : backs)[parted] = slit.Space.Facets.OfCells[slot];
            foreach ((int index, int function) in map.Element.OnFacet(facet).Index())
            {
                if (parted < slit.Parted.OwnedCount)
                    own[parted * functions + index] = map.Of(cell)[function] + row.FirstComponent;
                if (isFront)
                    jumps[parted * functions + index] = map.WithJumpsOf(cell)[function] + row.FirstComponent;
            }
        }

        // A Robin condition feels the back side's function as it does the front's.
        penalties = Array.ConvertAll(jumps, dof => dof >= 0 && ofRobin.Length > 0 ? ofRobin[dof] : 0);
        slit.Parted.ShareSums(penalties, functions);
        onBacks = new double[own.Length];
        ToBacks(diagonal);
        inverseOnBacks = [.. onBacks.Zip(penalties, (entry, penalty) => entry + 2 * penalty)
            .Select(entry => entry > 0 ? FluxCycle.Damping / entry : 0)];
    }

    public SlitSpace Slit { get; }

    /// <summary>The <see cref="FluxWeights.Boundary"/> of the slit space, from those of the whole.</summary>
    public double[] OnBoundary(double[] ofWhole)
    {
        var weights = new double[Slit.Space.Facets.Count];
        for (int facet = 0; facet < Slit.Originals.Length; facet++)
            weights[facet] = Slit.Originals[facet] >= 0 ? ofWhole[Slit.Originals[facet]] : 0;
        foreach ((int slot, int parted) in Slit.Sides)
            weights[Slit.Space.Facets.OfCells[slot]] = penalties[parted * functions];
        return weights;
    }

    /// <summary>Adds a multiple of what a cycle on the slit space makes of a residual.</summary>
    public void Correct(IBlockCycle cycle, double damping, ReadOnlySpan<double> residual, Span<double> correction)
    {
        (int[] originals, double[] input, double[] output) = (Slit.Originals, cycle.Input, cycle.Output);
        for (int facet = 0; facet < originals.Length; facet++)
            input[facet] = originals[facet] >= 0 ? residual[first + originals[facet] * stride] : 0;
        ToBacks(residual);
        for (int parted = 0; parted < fronts.Length; parted++)
        {
            if (fronts[parted] >= 0)
                input[fronts[parted]] = residual[jumps[parted * functions]];
            if (backs[parted] >= 0)
                input[backs[parted]] = onBacks[parted * functions];
        }

        cycle.Apply();
        for (int facet = 0; facet < originals.Length; facet++)
        {
            if (originals[facet] >= 0)
                correction[first + originals[facet] * stride] += damping * output[facet];
        }

        for (int parted = 0; parted < fronts.Length; parted++)
        {
            for (int at = parted * functions; at < (parted + 1) * functions; at++)
                onBacks[at] *= backs[parted] >= 0 ? inverseOnBacks[at] : 0;
            if (backs[parted] >= 0)
                onBacks[parted * functions] += output[backs[parted]];
            if (fronts[parted] >= 0)
                correction[jumps[parted * functions]] += damping * output[fronts[parted]];
        }

        AddFromBacks(damping, correction);
    }

    private void ToBacks(ReadOnlySpan<double> form)
    {
        for (int at = 0; at < own.Length; at++)
            onBacks[at] = (own[at] >= 0 ? form[own[at]] : 0) - (jumps[at] >= 0 ? form[jumps[at]] : 0);
        Slit.Parted.ShareSums(onBacks, functions);
    }

    private void AddFromBacks(double factor, Span<double> vector)
    {
        Slit.Parted.ShareSums(onBacks, functions);
        for (int at = 0; at < own.Length; at++)
        {
            if (own[at] >= 0)
                vector[own[at]] += factor * onBacks[at];
            if (jumps[at] >= 0)
                vector[jumps[at]] -= factor * onBacks[at];
        }
    }
}
