using System.Text;
using LsFemMpi.Models;
using LsFemMpi.Problems;

namespace LsFemMpi.Output.Report;

/// <summary>Writes report.html: one page without scripts, which refers to nothing outside itself.</summary>
internal sealed class ReportPage
{
    private const int MostRows = 100, LongestText = 600;

    private readonly StringBuilder html = new();

    public static string Of(
        RunResult result, ResolvedProblem problem, Provenance provenance, IReadOnlyList<Picture> pictures, List<Chart> charts)
    {
        var page = new ReportPage();
        page.Head(problem.Source.Name);
        page.Element("h1", problem.Source.Name);
        page.Element("p", RunSummary.Heading(problem, result.Ranks), "remark");
        page.Verdict(result, problem.Study.Physics);
        page.Figures(pictures, charts);
        page.Levels(result.Levels);
        page.Problem(problem, Math.Max(2, result.Dimension));
        page.Footer(provenance);
        return page.html.ToString();
    }

    private void Head(string name)
    {
        using var style = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
        Put("""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <link rel="icon" href="data:,">

            """);
        Element("title", $"{name} · LsFemMpi");
        Put($"<style>\n{style.ReadToEnd()}</style></head><body>\n");
    }

    private void Verdict(RunResult result, Physics physics)
    {
        string mood = result.Status switch { RunStatus.Finished => "good", RunStatus.Failed => "bad", _ => "short" };
        Put($"<section class=\"verdict {mood}\">");
        Element("h2", RunSummary.Verdict(result));
        if (result.Message is { } message)
            Element("p", message);
        Table("answer", null, RunSummary.Answer(result, physics));
        foreach (string warning in result.Warnings.Take(MostRows))
            Element("p", $"Warning: {warning}", "warning");
        Put("</section>\n");
    }

    private void Figures(IReadOnlyList<Picture> pictures, List<Chart> charts)
    {
        Put("<div class=\"grid\">\n");
        foreach (Picture picture in pictures)
            Figure(picture.Title, picture.Remark, Image(picture) + (picture.Bar is { } bar ? Bar(bar) : ""));
        foreach (Chart chart in charts)
            Figure(chart.Title, chart.Remark, chart.Svg);
        Put("</div>\n");
    }

    private void Figure(string title, string remark, string content)
    {
        Put("<figure><figcaption>");
        Element("h3", title);
        Element("p", remark, "remark");
        Put($"</figcaption>{content}</figure>\n");
    }

    private static string Image(Picture picture) =>
        $"<div class=\"view\"><img alt=\"{Markup.Escape(picture.Title)}\" "
        + $"src=\"data:image/png;base64,{Convert.ToBase64String(picture.Png)}\">"
        + $"{(picture.Axes is { } axes ? Tripod(axes) : "")}</div>";

    private static string Tripod(double[][] axes)
    {
        string svg = "<svg class=\"axes\" viewBox=\"-36 -38 72 64\">";
        for (int axis = 0; axis < 3; axis++)
        {
            (double x, double y) = (axes[0][axis], axes[1][axis]);
            svg += FormattableString.Invariant($"<path d=\"M0 0L{22 * x:0.#} {22 * y:0.#}\"/>");
            svg += FormattableString.Invariant($"<text x=\"{32 * x:0.#}\" y=\"{4 + (32 * y):0.#}\">{"xyz"[axis]}</text>");
        }

        return svg + "</svg>";
    }

    private static string Bar(ColourBar bar)
    {
        string[] stops = new string[18];
        for (int i = 0; i < stops.Length; i++)
            stops[i] = SvgCanvas.Paint(bar.Colours[i * (bar.Colours.Length - 1) / (stops.Length - 1)]);
        return $"<div class=\"bar\" style=\"background:linear-gradient(90deg,{string.Join(',', stops)})\"></div>"
            + $"<div class=\"ticks\"><span>{string.Join("</span><span>", bar.Labels)}</span></div>";
    }

    private void Levels(IReadOnlyList<LevelResult> levels)
    {
        if (levels.Count == 0)
            return;
        var table = new LevelTable(levels[^1], verbose: true);
        Put("<h2>Levels</h2>\n");
        Table("levels", table.Titles, levels.Count, index => table.Cells(index, levels[index]));
    }

    private void Problem(ResolvedProblem problem, int dimension)
    {
        Put("<div class=\"grid\"><section><h2>Equations</h2>\n");
        Element("p", "The solution minimises their weighted, squared residuals. The estimator is the root of that.", "remark");
        Table("code equations", null, ProblemTables.Equations(problem, dimension));
        Put("</section><section><h2>Problem</h2>\n");
        Table("code", null, ProblemTables.Settings(problem));
        Put("</section></div>\n");
    }

    private void Footer(Provenance provenance)
    {
        List<string> parts = [];
        foreach (var (name, version) in provenance.Versions)
            parts.Add($"{name} {version}");
        if (provenance.PetscOptions.Length > 0)
            parts.Add($"PETSc options {provenance.PetscOptions}");
        Element("footer", string.Join(" · ", parts), "remark");
        Put("</body></html>\n");
    }

    private void Table(string style, string[]? titles, List<string[]> rows) =>
        Table(style, titles, rows.Count, index => rows[index]);

    // A long table keeps its two ends.
    private void Table(string style, string[]? titles, int count, Func<int, string[]> row)
    {
        Put($"<div class=\"scroll\"><table class=\"{style}\">");
        if (titles is not null)
            Row("th", titles);
        for (int index = 0; index < count; index++)
        {
            if (index == MostRows / 2 && count > MostRows + 1)
            {
                Put($"<tr><td class=\"gap\" colspan=\"{titles?.Length ?? 2}\">");
                Put($"{count - MostRows} more rows are in {OutputFolder.Result}</td></tr>");
                index = count - (MostRows / 2);
            }

            Row("td", row(index));
        }

        Put("</table></div>\n");
    }

    private void Row(string tag, string[] cells)
    {
        Put("<tr>");
        foreach (string cell in cells)
            Element(tag, cell);
        Put("</tr>\n");
    }

    private void Element(string tag, string text, string? style = null)
    {
        string shown = text.Length > LongestText ? $"{text[..LongestText]}…" : text;
        Put($"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Markup.Escape(shown)}</{tag}>");
    }

    private void Put(string markup) => html.Append(markup);
}
