using System.Text;
using OxyPlot;
using static System.Globalization.CultureInfo;

namespace LsFemMpi.Output.Report;

/// <summary>Takes what OxyPlot draws as one SVG element.</summary>
/// <remarks>
/// OxyPlot's own exporter loads the XML and regular expression libraries, which costs more than the drawing, and gives every
/// chart of a page the same ids. Nothing is clipped here, so the axes must hold all points.
/// </remarks>
internal sealed class SvgCanvas(int width, int height) : RenderContextBase
{
    private readonly StringBuilder body = new();
    private int clips;

    public override int ClipCount => clips;

    public string Svg =>
        $"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" role=\"img\" stroke-linejoin=\"round\" "
        + $"font-family=\"Helvetica, Arial, sans-serif\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>";

    public override void PushClip(OxyRect clippingRectangle) => clips++;

    public override void PopClip() => clips--;

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin) => Shape("polyline", points, OxyColors.Undefined, stroke, thickness, dashed: dashArray is not null);

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin) => Shape("polygon", points, fill, stroke, thickness, dashed: dashArray is not null);

    public override void DrawEllipse(
        OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode) =>
        Put($"<circle cx=\"{Number(rect.Center.X)}\" cy=\"{Number(rect.Center.Y)}\" r=\"{Number(rect.Width / 2)}\" "
            + $"fill=\"{Paint(fill)}\"/>\n");

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize)
    {
        string anchor = halign switch { HorizontalAlignment.Left => "start", HorizontalAlignment.Center => "middle", _ => "end" };
        double drop = valign switch { VerticalAlignment.Top => 0.95, VerticalAlignment.Middle => 0.35, _ => -0.25 };
        Put($"<text transform=\"translate({Number(p.X)} {Number(p.Y)}) rotate({Number(rotate)})\" "
            + $"y=\"{Number(drop * fontSize)}\" text-anchor=\"{anchor}\" font-size=\"{Number(fontSize)}\" "
            + $"fill=\"{Paint(fill)}\">{Markup.Escape(text)}</text>\n");
    }

    // The reader's font is not known, so this leaves room for a wide one.
    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(0.56 * fontSize * text.Length, 1.2 * fontSize);

    /// <summary>A colour as SVG and CSS write it.</summary>
    public static string Paint(OxyColor colour) =>
        colour.IsVisible() ? $"#{Convert.ToHexString([colour.R, colour.G, colour.B])}" : "none";

    private static string Number(double value) => value.ToString("0.#", InvariantCulture);

    private void Put(string markup) => body.Append(markup);

    private void Shape(string tag, IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness, bool dashed)
    {
        Put($"<{tag} fill=\"{Paint(fill)}\" stroke=\"{Paint(stroke)}\" stroke-width=\"{Number(thickness)}\" "
            + $"{(dashed ? "stroke-dasharray=\"6 4\" " : "")}points=\"");
        for (int i = 0; i < points.Count; i++)
            body.Append(Number(points[i].X)).Append(',').Append(Number(points[i].Y)).Append(' ');
        body.Append("\"/>\n");
    }
}
