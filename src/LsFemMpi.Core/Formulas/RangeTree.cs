namespace LsFemMpi.Formulas;

/// <summary>Finds the extremes of any run of some numbers in logarithmic time.</summary>
internal sealed class RangeTree
{
    // The numbers are the second half. Each entry before that spans the two at twice its index.
    private readonly Interval[] spans;

    public RangeTree(double[] numbers)
    {
        spans = new Interval[2 * numbers.Length];
        for (int i = spans.Length - 1; i > 0; i--)
            spans[i] = i >= numbers.Length ? Interval.Of(numbers[i - numbers.Length]) : spans[2 * i].With(spans[2 * i + 1]);
    }

    /// <summary>Of the numbers from <paramref name="first"/> to just before <paramref name="end"/>.</summary>
    public Interval Of(int first, int end)
    {
        Interval found = Interval.Empty;
        for (first += spans.Length / 2, end += spans.Length / 2; first < end; first /= 2, end /= 2)
        {
            if (first % 2 == 1)
                found = found.With(spans[first++]);
            if (end % 2 == 1)
                found = found.With(spans[--end]);
        }

        return found;
    }
}
