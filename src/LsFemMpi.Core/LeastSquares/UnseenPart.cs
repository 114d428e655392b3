using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Measures, on rough cells, the part of the misfits that lies far outside what the points of a rule see.</summary>
/// <remarks>Bounds only say where to look. All that counts is a value at a point, so their overestimate does no harm.</remarks>
internal sealed class UnseenPart(Forms forms, GivenData data, CellSet cells, State state, Quadrature rule)
{
    // For each misfit: the integrals of |δ|, of δ², of the near weight times δ², and of the far weight's root times |δ|.
    private const int Sums = 4;

    private readonly double[] values = new double[data.Tape.Length];
    private readonly Interval[] seen = new Interval[data.Tape.Length];
    private readonly long[] seenBranches = new long[rule.Count];
    private readonly double[] sums = new double[Sums * data.Misfits.Length];
    private readonly Feature[] comparisons = Array.FindAll(data.Features, feature => feature.Node.IsComparison);
    private readonly int[] watched = Watched(data);
    private PointMisfits? misfits;
    private Interval[] seenMisfits = [];

    /// <summary>Measures the cell that has some place in the set, and that has just been divided.</summary>
    public RoughCell Measure(int index, Subdivision pieces)
    {
        (Mesh mesh, int cell) = (cells.Space.Mesh, cells.Cells[index]);
        var where = new CellPoints(mesh, cell, cells.Facet, state.Time);
        Sample(where);
        Array.Clear(sums);
        (int peak, double highest, bool isEntered) = (0, 0, false);
        for (int point = 0; point < pieces.Count; point++)
        {
            if (!data.IsInitial && !IsNew(where, pieces.Point(point)))
                continue;
            if (!isEntered)
                SampleMisfits(index, where);
            isEntered = true;
            double height = Add(misfits!.At(where, pieces.Point(point)), pieces.Weight(point));
            (peak, highest) = height > highest ? (point, height) : (peak, highest);
        }

        var found = new RoughCell(data, cell, cells.Facet) { Feature = pieces.Narrowest };
        if (highest == 0)
            return found;
        (double measure, int unknowns) = (Patch.Measure(mesh, cell, cells.Facet), forms.Model.Unknowns.Length);
        found = found with { Near = new double[unknowns], Load = new double[unknowns], Peak = new double[mesh.Dimension] };
        Patch.Position(mesh, cell, pieces.Point(peak), found.Peak);
        double resolved = new CellMap(mesh, cell).Size / (Math.PI * cells.Space.Order);
        for (int at = 0; at < sums.Length; at += Sums)
        {
            Misfit misfit = data.Misfits[at / Sums];
            if (!(sums[at + 1] > 0))
                continue;
            double width = Math.Pow(measure * sums[at] / sums[at + 1] * sums[at], 1.0 / where.Dimension);
            found.Near[misfit.Unknown.Index] += measure * sums[at + 2] * Math.Pow(Math.Min(width, resolved), misfit.Power);
            found.Load[misfit.Unknown.Index] += measure * sums[at + 3];
        }

        return found;
    }

    // The slots of the features and of all that is made of them.
    private static int[] Watched(GivenData data)
    {
        HashSet<Node> nodes = [.. data.Features.Select(feature => feature.Node)];
        foreach (Node node in data.Tape.Nodes)
        {
            if (Array.Exists(node.Operands, nodes.Contains))
                nodes.Add(node);
        }

        return [.. nodes.Select(data.Tape.SlotOf)];
    }

    // Beyond the points of a rule, a smooth function goes on by less than it varies between them.
    private static void Widen(Span<Interval> ranges)
    {
        foreach (ref Interval range in ranges)
            range = range.Width >= 0 ? range.Widened(range.Width) : Interval.All;
    }

    private void Sample(in CellPoints where)
    {
        seen.AsSpan().Fill(Interval.Empty);
        for (int point = 0; point < rule.Count; point++)
        {
            where.Evaluate(data.Tape, rule.Points[point], values);
            seenBranches[point] = Branches();
            foreach (int slot in watched)
                seen[slot] = seen[slot].With(values[slot]);
        }

        Widen(seen);
    }

    private void SampleMisfits(int index, in CellPoints where)
    {
        if (misfits is null)
        {
            misfits = new PointMisfits(forms, data, cells, state);
            seenMisfits = new Interval[misfits.Length];
        }

        misfits.Enter(index);
        if (data.IsInitial)
            return;
        seenMisfits.AsSpan().Fill(Interval.Empty);
        foreach (double[] point in rule.Points)
        {
            ReadOnlySpan<double> at = misfits.At(where, point);
            foreach (int[] entries in misfits.Entries)
            {
                foreach (int slot in entries)
                    seenMisfits[slot] = seenMisfits[slot].With(at[slot]);
            }
        }

        Widen(seenMisfits);
    }

    // The data alone tell most points apart from those that are worth the fields.
    private bool IsNew(in CellPoints where, ReadOnlySpan<double> point)
    {
        where.Evaluate(data.Tape, point, values);
        foreach (int slot in watched)
        {
            if (seen[slot].Excess(values[slot]) != 0)
                return true;
        }

        return !seenBranches.AsSpan().Contains(Branches());
    }

    private long Branches()
    {
        long hash = 0;
        foreach (Feature comparison in comparisons)
            hash = 3 * hash + (long)values[comparison.Slot];
        return hash;
    }

    private double Add(ReadOnlySpan<double> at, double weight)
    {
        (double around, double height) = (data.Symbols.IsAxisymmetric ? Math.Tau * at[0] : 1, 0);
        for (int misfit = 0; misfit < misfits!.Entries.Length; misfit++)
        {
            (double squared, double near, double far) = (0, at[misfits.Weights[misfit][0]], at[misfits.Weights[misfit][1]]);
            foreach (int slot in misfits.Entries[misfit])
                squared += seenMisfits[slot].Excess(at[slot]) * seenMisfits[slot].Excess(at[slot]);
            if (!double.IsFinite(squared * (near + far)))
                continue;
            sums[Sums * misfit] += weight * Math.Sqrt(squared);
            sums[Sums * misfit + 1] += weight * squared;
            sums[Sums * misfit + 2] += weight * around * near * squared;
            sums[Sums * misfit + 3] += weight * around * Math.Sqrt(far * squared);
            height += near * squared;
        }

        return height;
    }
}
