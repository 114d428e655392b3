using System.Xml.Linq;
using CsCheck;
using LsFemMpi.Output.Report;

namespace LsFemMpi.Tests.Output.Report;

public class ChartsTests
{
    private static readonly Gen<double> AnyNumber = Gen.OneOf(
        Gen.Double[-10, 10],
        Gen.OneOf<double>(0, 1, 1 + 1e-15, 1e-300, 1e-30, -1e30, 1e300, double.NaN, double.PositiveInfinity));

    [Fact]
    public void AnyNumbersAndAnyNamesGiveWellFormedSvg() =>
        Gen.Select(AnyNumber.Array[0, 4], Gen.String[0, 12], Gen.Enum<AxisScale>()).Sample((values, name, scale) =>
        {
            string svg = Charts.Lines(new(name, scale), new("y", scale), [new($"<{name}&", values, [.. values.Reverse()])]);
            Assert.All(XElement.Parse(svg).Descendants().Attributes(), item => Assert.DoesNotMatch("NaN|Infinity", item.Value));
        }, seed: "0002tXP34JM1", iter: 300, threads: 1);

    [Fact]
    public void ANameIsShownAsItIsWritten()
    {
        const string Name = "a_{1} < b^{2} & \"c\"";
        var texts = XElement.Parse(Charts.StackedBars("", [Name], "", [new(Name, [1])])).Elements();
        Assert.Equal(2, texts.Count(text => text.Value.Replace("\u200b", "", StringComparison.Ordinal) == Name));
    }
}
