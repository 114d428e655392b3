using System.Globalization;
using System.Text.RegularExpressions;

namespace LsFemMpi.Tests;

public partial class TutorialTests
{
    // A block after "Save this as" is a file, an sh block is run, and a text block is what the last command must have printed.
    [Theory]
    [InlineData("tutorial.md", 5)]
    [InlineData("tutorial-heat.md", 4)]
    public void ItsCommandsPrintWhatItSays(string file, int readings)
    {
        using var folder = new TemporaryFolder();
        var options = new LaunchOptions
        {
            WorkingFolder = folder.Path,
            Environment =
            {
                ["PATH"] = Launcher.PathWithProgram,
                ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
            },
        };
        string page = File.ReadAllText(Path.Combine(Repository.Root, "docs", file)), printed = "";
        int compared = 0;
        foreach (Match block in Block().Matches(page))
        {
            string body = block.Groups["body"].Value;
            if (block.Groups["file"].Success)
            {
                folder.Write(block.Groups["file"].Value, body);
            }
            else if (block.Groups["kind"].Value == "sh")
            {
                LaunchResult run = Launcher.RunProgram("bash", 0, options, "-ec", body);
                bool isSingular = block.NextMatch().Value.Contains("it is singular");
                Assert.True(isSingular ? run.ExitCode == 3 : run is { ExitCode: 0, Error: "" }, $"{body}{run}");
                Assert.Equal(isSingular, run.Output.Contains("it is singular"));
                printed = run.Output;
            }
            else
            {
                foreach (var (name, value) in Readings(body))
                {
                    Assert.Equal(value, Readings(printed)[name], 0.002 * Math.Abs(value));
                    compared++;
                }
            }
        }

        Assert.Equal(readings, compared);
        Assert.All(ResultPath().Matches(page), path => Assert.True(File.Exists(folder.PathOf(path.Groups[1].Value)), path.Value));
    }

    private static Dictionary<string, double> Readings(string text) => Reading().Matches(text).ToDictionary(
        line => line.Groups[1].Value, line => double.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture));

    [GeneratedRegex(@"(Save this as `(?<file>[^`]+)`[^`]*)?```(?<kind>\w+)\n(?<body>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    // Of a force, the first component is read.
    [GeneratedRegex(
        @"^ *((?:u at|flux through|force on) \w+|peak) +\(?([^\s,]+)(?:, .*\)| ± .*| on this .*)?$", RegexOptions.Multiline)]
    private static partial Regex Reading();

    [GeneratedRegex("`(results/[^`]+)`")]
    private static partial Regex ResultPath();
}
