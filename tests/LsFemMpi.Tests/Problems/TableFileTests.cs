using System.Text;
using LsFemMpi.Formulas;
using LsFemMpi.Problems;

namespace LsFemMpi.Tests.Problems;

public sealed class TableFileTests
{
    private static readonly Place Key = new("plate.toml:3", "tables.k");

    public static TheoryData<string> Spellings =>
    [
        "-1.5,2\n3,1250.25",
        "T,k\r\n-1.5, 2\r\n3, 1250.25\r\n",
        "T;k\r-1,5;2\r3;1250,25\r",
        "T\tk\n-1,5\t2\n3\t1.250,25\n",
        "  T (K)   k (W/m K)\n  -1.5   2\n   3     1.25025E+03\n",
        "-1,5 2\n3 1250,25\n",
        "\"T, in K\",\"k\"\n\"-1,5\",\"2\"\n\"3\",\"1250,25\"\n",
        "-1.5,2\n3,\"1,250.25\"\n",
        "sep=;\n-1.5;2\n+3;1'250.25\n",
        "2024 survey, run 7\nLoad;20\n\nRate;Stress\n1/s;Pa\n-1,5;2\n3;1 250,25\n",
        "# 2 rows\n-1.5 2\n3. 1250.25\n\u001A",
        "\"T\n(K)\",k\n-1.5,2\n3,1250.25\n",
        ";;;\n;T;k;;\n;-1,5;2;;\n;;;\n\n;3;1250,25;;\n;;;\n",
        "\u22121,5\u00A0;\u20092\n3;1\u202F250,25\n",
        "\u20131,5\u00A02\n3 1\u00A0250,25\n",
    ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void EverySpellingGivesTheSameTable(string text) => AssertIsTheSample(Read(text));

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    [InlineData(1250, false)]
    public void EveryEncodingGivesTheSameTable(int codePage, bool hasMark)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        foreach (string header in (string[])["", "T in °C;µ\r\n"])
        {
            string text = header + (hasMark || header != "" ? "–" : "-") + "1,5;2\r\n3;1\u00A0250,25\r\n";
            AssertIsTheSample(Read([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]));
        }
    }

    [Theory]
    [InlineData("1,1.234\n2,5", 1.234)]
    [InlineData("100, 900\n200, 950", 900)]
    [InlineData("1;1,234\n2;0,125", 1.234)]
    [InlineData("1\t1.234\n2.5\t5", 1.234)]
    [InlineData("1;1.234\n2,5;900", 1234)]
    [InlineData("1;1.234\n2;1.234,5", 1234)]
    [InlineData("1,\"1,234\"\n2,\"1,234,567\"", 1234)]
    public void OtherNumbersSettleWhatAMarkMeans(string text, double first) => Assert.Equal(first, Read(text).Y[0]);

    [Theory]
    [InlineData("", 1, "without a row of two numbers")]
    [InlineData("x,y\n1,2\n", 2, "at least two rows")]
    [InlineData("1,2\r\n\r\n3,4\r\n2,5", 4, "not sorted")]
    [InlineData("3,2\r2,4\r1,5", 2, "not sorted")]
    [InlineData("1,2\n1.0,3", 2, "repeated")]
    [InlineData("a,b,c\n1,2,3\n4,5,6", 2, "more than two columns")]
    [InlineData("1,5,2,5\n2,5,3,5", 1, "put semicolons")]
    [InlineData("1,2\n2,n/a\n3,4", 2, "'n/a' is not a number")]
    [InlineData("1,2\n3,4\nTotal,6", 3, "'Total' is not a number")]
    [InlineData("1,2,outlier\n2,3\n3,4", 1, "'outlier' is not a number")]
    [InlineData("x,y\n1,n/a\n2,3\n3,4", 2, "'n/a' is not a number")]
    [InlineData("x,y\n1,?\n?,?\n2,3\n3,4", 2, "'?' is not a number")]
    [InlineData("1 K,2 W\n2,3\n3,4", 1, "'1 K' is not a number")]
    [InlineData("l.5,2\n2,3\n3,4", 1, "'l.5' is not a number")]
    [InlineData("1;2\n2,3\n3,4", 1, "'1;2' is not a number")]
    [InlineData("1,2\n3,\"4", 2, "is not a number")]
    [InlineData("1.5,\n2.5,\n3.5,", 1, "missing")]
    [InlineData("x\n1\n2\n3", 2, "missing")]
    [InlineData("x;y\n;2\n2;3\n3;4", 2, "missing")]
    [InlineData("1\t2\n2 345\t\n3000\t4", 2, "missing")]
    [InlineData("1;2;\n2;;3", 2, "other columns")]
    [InlineData("1,NaN\n2,3\n3,4", 1, "not finite")]
    [InlineData("1,2\n2,1e999", 2, "not finite")]
    [InlineData("1;5\n2;1,234", 2, "Write 1234 for thousands, or 1,2340 for decimals")]
    [InlineData("1\t1.234\n2\t5", 1, "'1.234' is ambiguous")]
    [InlineData("1,\"1,234\"\n2,5", 1, "'1,234' is ambiguous")]
    [InlineData("1;1,5\n2;2.125\n3;3,5", 2, "'2.125' is ambiguous")]
    [InlineData("1;1,5\n2;2.5", 2, "different decimal marks")]
    [InlineData("1 234,5\n2 345,6", 1, "the comma or the blank")]
    [InlineData("T\n1,5\n2,5", 2, "one number with a decimal comma")]
    [InlineData("sep=.\n1.2\n3.4", 1, "separator is not known")]
    [InlineData("PK\u0003\u0004\0\0", 1, "save the sheet as CSV")]
    public void AMistakeIsNamedWithItsLine(string text, int line, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(text)).Message;
        Assert.StartsWith($"curve.csv:{line}: tables.k: ", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void TheSizeIsLimited()
    {
        string rows = string.Concat(Enumerable.Range(0, TableText.MostLines).Select(i => $"{i};1\n"));
        Assert.Equal(TableText.MostLines, Read(rows).X.Count);
        Assert.Contains("at most 100000 lines", Assert.Throws<InputException>(() => Read(rows + "1e9;1")).Message);
        Assert.Contains("at most 16 MB", Assert.Throws<InputException>(() => Read(new byte[TableFile.MostBytes + 1])).Message);
    }

    [Theory]
    [InlineData("1")]
    [InlineData("1,")]
    [InlineData("\"")]
    [InlineData("-")]
    [InlineData("1\u00A0")]
    public void AVeryLongLineGetsAShortMessage(string piece) => Assert.InRange(
        Assert.Throws<InputException>(() => Read(string.Concat(Enumerable.Repeat(piece, 1 << 20)) + "x")).Message.Length, 1, 300);

    [Fact]
    public void AnyInputEndsInATableOrAMessage()
    {
        var random = new Random(5);
        byte[] likely = [.. "0123456789,,;;..\t \"\n\r-+e'x"u8];
        byte[][] samples = [.. ((IEnumerable<string>)Spellings).Select(Encoding.UTF8.GetBytes)];
        int tables = 0;
        for (int trial = 0; trial < 20_000; trial++)
        {
            List<byte> bytes = [.. samples[random.Next(samples.Length)]];
            for (int edits = random.Next(1, 6); edits > 0; edits--)
            {
                int at = random.Next(bytes.Count);
                if (random.Next(2) == 0)
                    bytes.RemoveAt(at);
                if (random.Next(3) > 0)
                    bytes.Insert(at, random.Next(5) == 0 ? (byte)random.Next(256) : likely[random.Next(likely.Length)]);
            }

            long before = GC.GetAllocatedBytesForCurrentThread();
            try
            {
                Table table = Read([.. bytes]);
                Assert.True(table.X.Zip(table.X.Skip(1)).All(pair => pair.First < pair.Second) && table.Y.All(double.IsFinite));
                tables++;
            }
            catch (InputException error)
            {
                Assert.Matches(@"^curve\.csv:\d+: tables\.k: \P{Cc}+\.$", error.Message);
            }

            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
        }

        Assert.InRange(tables, 1000, 19_000);
    }

    private static Table Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static Table Read(byte[] bytes) => TableFile.Read(bytes, "curve.csv", "k", Key);

    private static void AssertIsTheSample(Table table)
    {
        Assert.Equal(("k", Key, -1.5, 3), (table.Name, table.Place, table.Low, table.High));
        Assert.Equal([-1.5, 3], table.X);
        Assert.Equal([2, 1250.25], table.Y);
    }
}
