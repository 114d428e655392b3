using LsFemMpi.Formulas;
using LsFemMpi.Models;

namespace LsFemMpi.LeastSquares;

/// <summary>Judges whether samples can miss something of some data on a simplex, from its corners and the bounds there.</summary>
internal sealed class Roughness
{
    // A switch is plain if it cuts off at least this share of the way across a simplex, where every rule has a point, and lies
    // as far from the other switches.
    private const double PlainShare = 0.3;

    private readonly GivenData data;
    private readonly Interval[] bounds;
    private readonly bool[] isAffine;
    private readonly bool[] isNeeded;
    private readonly bool[] isSingular;
    private readonly int[] active;

    // For each switch in a simplex, its gap at four corners over the range of those.
    private readonly double[] gaps;
    private int activeCount;

    public Roughness(GivenData data)
    {
        (this.data, Tape tape, int count) = (data, data.Tape, data.Features.Length);
        (bounds, isAffine, isNeeded) = (new Interval[tape.Length], new bool[tape.LeadingLength], new bool[tape.Length]);
        (isSingular, active, gaps) = (new bool[count], new int[count], new double[4 * count]);
        var varies = new bool[isAffine.Length];
        for (int slot = 0; slot < isAffine.Length; slot++)
        {
            Node node = tape.Nodes[slot];
            Node[] varying = Array.FindAll(node.Operands, operand => varies[tape.SlotOf(operand)]);
            varies[slot] = slot < data.Symbols.Dimension || varying.Length > 0;
            isAffine[slot] = varying.Length == 0 || (Array.TrueForAll(varying, operand => isAffine[tape.SlotOf(operand)])
                && (node.Operation == Operation.Add || (node.Operation == Operation.Multiply && varying.Length == 1)));
        }
    }

    /// <summary>Whether the cell may have a singularity, which is left to the ordinary estimator.</summary>
    public bool HasSingularity { get; private set; }

    /// <summary>The features that are not smooth on the last simplex.</summary>
    public ReadOnlySpan<int> Active => active.AsSpan(0, activeCount);

    /// <summary>Begins with a cell, given the bounds on a box around it.</summary>
    public void Enter(ReadOnlySpan<Interval> around)
    {
        HasSingularity = false;
        for (int index = 0; index < isSingular.Length; index++)
            HasSingularity |= isSingular[index] = data.Features[index].Over(around) == Variation.Singular;
    }

    /// <param name="values">Holds the tape's leading slots at each corner.</param>
    /// <param name="corners">Where those start.</param>
    /// <param name="bulge">How far the simplex may lie from the straight one.</param>
    public bool IsRough(ReadOnlySpan<double> values, ReadOnlySpan<int> corners, double bulge)
    {
        Enclose(values, corners, bulge);
        bool isRough = false;
        activeCount = 0;
        for (int index = 0; index < isSingular.Length; index++)
        {
            Feature feature = data.Features[index];
            if (isSingular[index] || !isNeeded[feature.Slot] || feature.Over(bounds) is Variation.Smooth or Variation.Singular)
                continue;
            if (feature.IsSwitch)
            {
                Interval range = Interval.Empty;
                foreach (int corner in corners)
                    range = range.With(feature.Gap(values[corner..]));
                if (bulge == 0 && isAffine[feature.First] && isAffine[feature.Last] && !(range.Low < 0 && range.High > 0))
                    continue;
                for (int corner = 0; corner < corners.Length; corner++)
                    gaps[4 * activeCount + corner] = feature.Gap(values[corners[corner]..]) / range.Width;
                isRough = isRough || !(Math.Min(-range.Low, range.High) > PlainShare * range.Width) || HasTwin(corners.Length);
            }

            isRough |= !feature.IsSwitch;
            active[activeCount++] = index;
        }

        return isRough;
    }

    private void Enclose(ReadOnlySpan<double> values, ReadOnlySpan<int> corners, double bulge)
    {
        // What is affine has its extremes at the corners.
        for (int slot = 0, count = bulge > 0 ? data.Inputs.Length : isAffine.Length; slot < count; slot++)
        {
            if (!isAffine[slot])
                continue;
            Interval range = Interval.Of(values[corners[0] + slot]);
            foreach (int corner in corners[1..])
                range = range.With(values[corner + slot]);
            bounds[slot] = slot < data.Symbols.Dimension ? range.Widened(bulge) : range;
        }

        // The sides of a small box go on as planes, which matter only where the other conditions hold.
        data.Tape.Enclose(bounds, bulge > 0 ? [] : isAffine);
        Array.Clear(isNeeded);
        foreach (int slot in data.Functions)
            isNeeded[slot] = true;
        data.Tape.MarkNeeded(bounds, isNeeded);
    }

    // Whether an earlier switch runs close beside the newest, with a layer between them.
    private bool HasTwin(int corners)
    {
        for (int other = 0; other < activeCount; other++)
        {
            (double difference, double sum) = (0, 0);
            for (int corner = 0; corner < corners; corner++)
            {
                (double its, double own) = (gaps[4 * other + corner], gaps[4 * activeCount + corner]);
                (difference, sum) = (Math.Max(difference, Math.Abs(its - own)), Math.Max(sum, Math.Abs(its + own)));
            }

            if (Math.Min(difference, sum) is > 1e-10 and < PlainShare)
                return true;
        }

        return false;
    }
}
