using System.Text.Json;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Quantities;

/// <summary>The quick rows of <c>bench/known</c>, held to the targets that <c>bench/bars</c> sets for all of them.</summary>
public class KnownAnswerTests
{
    private static string Folder => Path.Combine(Repository.Root, "bench", "known");

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 3)]
    public void TheBarsCoverTheTrueErrorsAndAreNotFarAboveThem(int ranks, int stride) => Ranks.Run(ranks, (_, every) =>
    {
        Row[] rows = JsonSerializer.Deserialize<Row[]>(
            File.ReadAllText(Path.Combine(Folder, "cases.json")), JsonSerializerOptions.Web)!;
        Bar[] bars = [.. rows.Where(row => row.Quick).Where((_, index) => index % every == 0).SelectMany(BarsOf)];
        double[] ratios = [.. bars.Select(bar => bar.Stated / bar.True ?? double.PositiveInfinity).Order()];
        double median = (ratios[(ratios.Length - 1) / 2] + ratios[ratios.Length / 2]) / 2;
        string table = string.Join('\n', bars.Select(bar => $"{bar.Name}: off by {bar.True:G3}, stated {bar.Stated:G3}"));

        Assert.True(bars.Count(bar => bar.Covers(1)) >= 0.9 * bars.Length, $"The bars cover under 90 % of the errors.\n{table}");
        Assert.True(bars.All(bar => bar.Covers(2)), $"Twice the bars do not cover all errors.\n{table}");
        Assert.True(median <= 5, $"The median overestimate is {median:G3}.\n{table}");
    }, stride);

    private static IEnumerable<Bar> BarsOf(Row row)
    {
        Problem problem = Problem.Load(Path.Combine(Folder, row.Problem));
        foreach (string assignment in row.Set)
            problem.Draft.Override(assignment);
        RunResult result = Solve(problem);
        return row.Answers.Select(answer => new Bar(
            $"{row.Problem} {string.Join(' ', row.Set)}, {answer.Key}",
            Math.Abs(result.Quantities[answer.Key].Value - answer.Value),
            result.Quantities[answer.Key].Error,
            row.Uncertainty * Math.Abs(answer.Value)));
    }

    private sealed record Row(string Problem, string[] Set, Dictionary<string, double> Answers, double Uncertainty, bool Quick);

    /// <summary>A quantity's true and stated errors, and how far its known answer may itself be off.</summary>
    private sealed record Bar(string Name, double True, double? Stated, double Uncertainty)
    {
        public bool Covers(double factor) => factor * Stated >= True - Uncertainty;
    }
}
