using System.Globalization;
using LsFemMpi.Spaces;
using LsFemMpi.TimeStepping;

namespace LsFemMpi.Tests.TimeStepping;

public sealed class TimeSettingsTests
{
    [Theory]
    [InlineData(1, -1)]
    [InlineData(7, -2)]
    [InlineData(11, -1)]
    [InlineData(25, -31)]
    [InlineData(1234567, -9)]
    [InlineData(3, 25)]
    public void StepsEndAtDecimalNumbers(int digits, int exponent)
    {
        double Times(long count) => double.Parse($"{count * digits}e{exponent}", CultureInfo.InvariantCulture);
        var time = new TimeSettings(default, End: Times(2000), Step: Times(1));
        for (int count = 0; count < 2000; count++)
            Assert.Equal(new TimeLevel(Times(count + 1), time.Step), time.After(Times(count)));
    }

    [Fact]
    public void ShortStepsAndFractionsAreWhatTheyMean()
    {
        var tenths = new TimeSettings(default, End: 0.75, Step: 0.1);
        Assert.Equal(new TimeLevel(0.75, 0.05), tenths.After(0.7));
        Assert.Equal(new TimeLevel(0.6, 0.03), tenths.After(0.57));
        Assert.Equal(new TimeLevel(0.4, 0.1), tenths.After(3 * 0.1));
        var thirds = new TimeSettings(default, End: 2, Step: 1.0 / 3);
        Assert.Equal((2.0 / 3, 1.0), (thirds.After(1.0 / 3)!.Value.Time, thirds.After(2.0 / 3)!.Value.Time));
    }

    [Fact]
    public void APulseGivesAllItsHeatAlsoAcrossAResume()
    {
        using var folder = new TemporaryFolder();
        Ranks.Run(1, (_, path) =>
        {
            Problem pulse = Solving.OnUnitShape("heat", 2, 2).Set("parameters.capacity", 1).Set("initial.u", 0)
                .Set("parameters.f", "if(t <= 0.3, 1, 0)").Set("time.step", 0.1).Set("probes.centre", [0.5, 0.5]);
            var options = new RunOptions { OutputFolder = path, Resume = true };
            Simulation.Run(pulse.Set("time.end", 0.2), Ranks.Runtime.World, options).Dispose();
            using Solution solution = Simulation.Run(pulse.Set("time.end", 0.8), Ranks.Runtime.World, options);
            Assert.Equal(0.3, solution.Result.Probes["centre"][0], 1e-4);
        }, folder.Path);
        foreach (string name in (string[])["result.json", "history.csv", "time-series.csv", "solution.pvd"])
            Assert.Matches(@"(?s)\b0\.3\b.*\b0\.6\b.*\b0\.7\b", File.ReadAllText(folder.PathOf(name)));
    }
}
