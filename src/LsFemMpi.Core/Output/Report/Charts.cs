using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace LsFemMpi.Output.Report;

internal enum AxisScale
{
    Linear,

    /// <summary>Logarithmic, with labels at round decimal numbers.</summary>
    Log10,

    /// <summary>Logarithmic, with labels at powers of two, as suits numbers of ranks.</summary>
    Log2,
}

/// <summary>An axis that fits the data, and also shows <paramref name="Includes"/>.</summary>
internal sealed record ChartAxis(string Title, AxisScale Scale = AxisScale.Linear, double? Includes = null);

/// <summary>A line through points. A guide is grey and dashed. Points that the axes cannot show are left out.</summary>
internal sealed record Curve(string Name, double[] X, double[] Y, bool IsGuide = false);

/// <summary>One colour in stacked bars, with a length for each bar.</summary>
internal sealed record BarPart(string Name, double[] Values);

/// <summary>Charts as SVG elements, which scale to their width and serve both within HTML and as files.</summary>
internal static class Charts
{
    private const int Width = 520, Height = 360, MostMarkers = 40;

    // Okabe and Ito's colours, which the colour-blind can tell apart, and two more.
    private static readonly uint[] Colours =
        [0xFF0072B2, 0xFFD55E00, 0xFF009E73, 0xFFE69F00, 0xFFCC79A7, 0xFF56B4E9, 0xFF444444, 0xFFF0E442, 0xFF6A3D9A, 0xFFAAAAAA];

    private static readonly OxyColor Grey = OxyColor.FromRgb(110, 118, 129), Faint = OxyColor.FromRgb(228, 231, 235);

    public static string Lines(ChartAxis x, ChartAxis y, IEnumerable<Curve> curves)
    {
        PlotModel model = NewModel();
        List<double> xs = [], ys = [];
        int coloured = 0;
        foreach (Curve curve in curves)
        {
            OxyColor colour = curve.IsGuide ? Grey : Colour(coloured++);
            var line = new LineSeries
            {
                Title = Literal(curve.Name),
                Color = colour,
                LineStyle = curve.IsGuide ? LineStyle.Dash : LineStyle.Solid,
                StrokeThickness = curve.IsGuide ? 1.2 : 2,
                MarkerType = curve.IsGuide || curve.X.Length > MostMarkers ? MarkerType.None : MarkerType.Circle,
                MarkerFill = colour,
            };
            for (int i = 0; i < curve.X.Length; i++)
            {
                if (!CanShow(x, curve.X[i]) || !CanShow(y, curve.Y[i]))
                    continue;
                line.Points.Add(new DataPoint(curve.X[i], curve.Y[i]));
                xs.Add(curve.X[i]);
                ys.Add(curve.Y[i]);
            }

            model.Series.Add(line);
        }

        model.Axes.Add(Fitted(x, AxisPosition.Bottom, xs));
        model.Axes.Add(Fitted(y, AxisPosition.Left, ys));
        return Draw(model);
    }

    /// <summary>Horizontal bars, one for each label from the top down.</summary>
    public static string StackedBars(
        string labelTitle, IReadOnlyList<string> labels, string valueTitle, IEnumerable<BarPart> parts)
    {
        PlotModel model = NewModel();
        var categories = new CategoryAxis
        {
            Title = Literal(labelTitle),
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            GapWidth = labels.Count < 3 ? 2 : 0.35,
            TickStyle = TickStyle.None,
            AxisTitleDistance = 10,
        };
        foreach (string label in labels)
            categories.Labels.Add(Literal(label));
        double[] totals = new double[labels.Count];
        foreach (BarPart part in parts)
        {
            var bars = new BarSeries { Title = Literal(part.Name), IsStacked = true, FillColor = Colour(model.Series.Count) };
            for (int i = 0; i < totals.Length; i++)
            {
                bars.Items.Add(new BarItem(part.Values[i]));
                totals[i] += part.Values[i];
            }

            model.Series.Add(bars);
        }

        model.Axes.Add(categories);
        model.Axes.Add(Fitted(new ChartAxis(valueTitle, Includes: 0), AxisPosition.Bottom, [.. totals]));
        return Draw(model);
    }

    /// <summary>Loads and compiles the plotting library, which takes far longer than to draw. Any thread may call it.</summary>
    public static void WarmUp()
    {
        Lines(new("x", AxisScale.Log10), new("y", AxisScale.Log10), [new("line", [1, 100], [100, 1])]);
        StackedBars("x", ["bar"], "y", [new("part", [1])]);
    }

    private static OxyColor Colour(int index) => OxyColor.FromUInt32(Colours[index % Colours.Length]);

    private static bool CanShow(ChartAxis axis, double value) =>
        Math.Abs(value) < 1e150 && (axis.Scale == AxisScale.Linear || value > 1e-150);

    // OxyPlot takes ^{ and _{ for the start of a superscript or a subscript.
    private static string Literal(string text) => text.Replace("{", "\u200b{", StringComparison.Ordinal);

    private static PlotModel NewModel() => new()
    {
        Culture = CultureInfo.InvariantCulture,
        DefaultFontSize = 13,
        TextColor = OxyColor.FromRgb(36, 41, 47),
        PlotAreaBorderColor = Grey,
        Padding = new OxyThickness(6, 4, 22, 6),
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 14,
                LegendMargin = 2,
                LegendPadding = 4,
            },
        },
    };

    private static Axis Fitted(ChartAxis wanted, AxisPosition position, List<double> values)
    {
        if (wanted.Includes is { } included)
            values.Add(included);
        (double low, double high) = values.Count == 0 ? (1, 1) : (values.Min(), values.Max());
        Axis axis = wanted.Scale == AxisScale.Linear ? Linear(low, high) : Logarithmic(low, high, wanted.Scale == AxisScale.Log2);
        axis.Title = Literal(wanted.Title);
        axis.Position = position;
        axis.AxisTitleDistance = 10;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = Faint;
        axis.TicklineColor = Grey;
        return axis;
    }

    private static LinearAxis Linear(double low, double high)
    {
        // A range of round-off alone would give every tick the same label.
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        double margin = size > 1e-150 ? Math.Max(0.04 * (high - low), 1e-4 * size) : 1;
        (low, high) = (low == 0 ? 0 : low - margin, high + margin);
        return new LinearAxis { Minimum = low, Maximum = high, MinorTickSize = 0, StringFormat = "g6" };
    }

    private static LogarithmicAxis Logarithmic(double low, double high, bool binary)
    {
        double radix = binary ? 2 : 10, margin = Math.Pow(Math.Max(high / low, radix), 0.04);

        // A narrower range might have no two ticks with a label.
        margin *= Math.Sqrt(Math.Max(1, (binary ? 2 : 8) * low / high));
        return new LogarithmicAxis
        {
            Minimum = low / margin,
            Maximum = high * margin,
            Base = radix,
            LabelFormatter = value =>
                value.ToString(binary || value is > 0.00099 and < 99000 ? "g6" : "0.#e0", CultureInfo.InvariantCulture),
        };
    }

    private static string Draw(PlotModel model)
    {
        var canvas = new SvgCanvas(Width, Height);
        ((IPlotModel)model).Update(true);
        ((IPlotModel)model).Render(canvas, new OxyRect(0, 0, Width, Height));
        return model.GetLastPlotException() is { } fault
            ? throw new InvalidOperationException($"A chart cannot be drawn: {fault.Message}", fault)
            : canvas.Svg;
    }
}
