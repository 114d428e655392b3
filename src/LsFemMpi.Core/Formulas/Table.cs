using System.Globalization;

namespace LsFemMpi.Formulas;

/// <summary>A measured point.</summary>
/// <param name="Source">The file and line, such as <c>curve.csv:12</c>.</param>
/// <param name="X">The argument.</param>
/// <param name="Y">The value there.</param>
internal readonly record struct TableRow(string Source, double X, double Y);

/// <summary>A function of one number: linear between its rows, and constant beyond the first and the last.</summary>
internal sealed class Table
{
    private readonly double[] x;
    private readonly double[] y;
    private readonly double[] slopes;
    private RangeTree? valueTree;
    private RangeTree? slopeTree;

    private Table(string name, Place place, double[] x, double[] y, double[] slopes) =>
        (Name, Place, this.x, this.y, this.slopes) = (name, place, x, y, slopes);

    public string Name { get; }

    /// <summary>Where the problem defines it.</summary>
    public Place Place { get; }

    /// <summary>Strictly ascending.</summary>
    public IReadOnlyList<double> X => x;

    public IReadOnlyList<double> Y => y;

    public double Low => x[0];

    public double High => x[^1];

    /// <exception cref="InputException">The rows are too few, not finite, or not strictly ascending.</exception>
    public static Table Of(string name, Place place, IReadOnlyList<TableRow> rows)
    {
        double[] slopes = new double[Math.Max(0, rows.Count - 1)];
        for (int i = 0; i < rows.Count; i++)
        {
            Place here = place with { Source = rows[i].Source };
            if (!double.IsFinite(rows[i].X) || !double.IsFinite(rows[i].Y))
                throw here.Error("A number in this row is not finite. Write a finite one, or delete the row.");
            if (i > 0)
                slopes[i - 1] = Slope(here, rows[i - 1], rows[i]);
        }

        if (rows.Count < 2)
        {
            throw (rows.Count == 0 ? place : place with { Source = rows[0].Source }).Error(
                $"A table needs at least two rows, and this has {rows.Count}. Add rows, or write a constant as a parameter.");
        }

        return new Table(name, place, [.. rows.Select(row => row.X)], [.. rows.Select(row => row.Y)], slopes);
    }

    public double ValueAt(double a)
    {
        if (a <= Low || a >= High)
            return a <= Low ? y[0] : y[^1];
        int piece = PieceOf(a);
        return y[piece] + slopes[piece] * (a - x[piece]);
    }

    /// <summary>At a row, the slope towards the next one; at the last row, that from the one before.</summary>
    public double SlopeAt(double a) => double.IsNaN(a) ? a : a < Low || a > High ? 0 : slopes[PieceOf(a)];

    public Interval ValuesOn(Interval a) => (valueTree ??= new(y)).Of(PieceOf(a.Low) + 1, PieceOf(a.High) + 1)
        .With(ValueAt(a.Low)).With(ValueAt(a.High));

    public Interval SlopesOn(Interval a) => a.High < Low || a.Low > High
        ? default
        : (slopeTree ??= new(slopes)).Of(PieceOf(a.Low), PieceOf(a.High) + 1).With(SlopeAt(a.Low)).With(SlopeAt(a.High));

    private static double Slope(Place place, TableRow before, TableRow row)
    {
        if (row.X == before.X)
        {
            throw place.Error($"x = {Text(row.X)} is repeated from the row before. "
                + "Keep one of the two rows, or for a jump move one x a little.");
        }

        if (row.X < before.X)
        {
            throw place.Error($"The table is not sorted: x = {Text(row.X)} comes after {Text(before.X)}. "
                + "Sort the rows so that x rises.");
        }

        double width = row.X - before.X, slope = (row.Y - before.Y) / width;
        return double.IsFinite(width) && double.IsFinite(slope)
            ? slope
            : throw place.Error("The step from the row before is too large or too steep to compute. Use other units.");
    }

    private static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);

    // The last piece that begins at or before a.
    private int PieceOf(double a)
    {
        int first = 0;
        for (int count = slopes.Length; count > 1; count -= count / 2)
            first += x[first + count / 2] <= a ? count / 2 : 0;
        return first;
    }
}
