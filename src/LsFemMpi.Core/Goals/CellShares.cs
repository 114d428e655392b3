using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>Hands a figure of each dof out to the cells around it, in equal parts. All members are collective.</summary>
internal sealed class CellShares
{
    private readonly Space space;
    private readonly double[] counts;

    public CellShares(Space space)
    {
        (this.space, counts) = (space, new double[space.Size]);
        foreach (DofMap map in space.Maps)
        {
            foreach (int dof in map.CellDofs)
            {
                for (int component = 0; component < map.Components; component++)
                    counts[dof + component]++;
            }

            foreach ((_, int dof) in map.Jumps)
                counts.AsSpan(dof, map.Components).Fill(1);
        }

        space.Exchange.ShareSums(counts, 1);
    }

    /// <summary>One cell's part of each dof's figure, given those of the owned dofs.</summary>
    public double[] Split(double[] figures)
    {
        var parts = new double[space.Size];
        for (int dof = 0; dof < space.OwnedSize; dof++)
            parts[dof] = figures[dof] / counts[dof];
        space.UpdateGhosts(parts);
        return parts;
    }

    /// <summary>Each cell's sum of those.</summary>
    public double[] Of(double[] figures)
    {
        (double[] parts, var sums) = (Split(figures), new double[space.Mesh.CellCount]);
        foreach (DofMap map in space.Maps)
        {
            for (int cell = 0; cell < sums.Length; cell++)
            {
                foreach (int dof in map.Of(cell))
                {
                    for (int component = 0; component < map.Components; component++)
                        sums[cell] += parts[dof + component];
                }
            }

            foreach ((int slot, int dof) in map.Jumps)
                sums[slot / map.Element.Count] += parts[dof..(dof + map.Components)].Sum();
        }

        return sums;
    }
}
