using System.Globalization;
using System.Text;
using LsFemMpi.Meshes;
using LsFemMpi.Meshes.Drawing;
using LsFemMpi.Meshes.Gmsh;
using Xunit.Abstractions;

namespace LsFemMpi.Tests.Meshes.Gmsh;

/// <summary>Damaged files end in a sound mesh or a clean refusal. LSFEMMPI_MUTATIONS sets how many are tried.</summary>
public class MutationTests(ITestOutputHelper output)
{
    private static readonly string[] Words =
    [
        "0", "1", "2", "3", "4", "-1", "15", "137", "1000", "49999999", "2147483647", "-2147483648", "4294967296",
        "1e308", "1e49", "9223372036854775807", "-9223372036854775808", "1e-320", "NaN", "Infinity", "0,5", "4.1", "2.2",
        "\"", "", "$Nodes", "$EndNodes", "$Elements", "$Entities", "$PartitionedEntities", "$ParametricNodes", "$Periodic",
        "$MeshFormat",
    ];

    private static readonly long[] Numbers = [0, 1, 2, 3, 4, -1, 1000, 49_999_999, int.MaxValue, int.MinValue, long.MaxValue];

    [Fact]
    public void EveryMutantGivesAMeshOrARefusalInBoundedMemory()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("LSFEMMPI_MUTATIONS") ?? "20000", CultureInfo.InvariantCulture);
        byte[][] originals =
        [
            .. Layout.All.Select(Sample.Square.Save), .. Layout.All.Select(Sample.Grid(3, 1).Save),
            .. GmshProgram.Save(GmshProgram.Plates + "Mesh 2; PartitionMesh 2;", GmshProgram.Formats("2.2", "4.0", "4.1")),
            .. GmshProgram.Save(CurvedMeshes.Script("disc") + "SetOrder 3;", "", "Mesh.Binary = 1;"),
            Encoding.Unicode.GetBytes(Sample.Square.Text(2.2)),
        ];

        int accepted = 0;
        for (int seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            byte[] content = originals[seed % originals.Length];
            for (int left = 1 + random.Next(3); left > 0 && content.Length > 0; left--)
                content = Mutate(content, random);
            if (Record.Exception(() => accepted += IsAccepted(content) ? 1 : 0) is { } error)
                Assert.Fail($"Seed {seed}: {error}");
        }
        output.WriteLine($"{accepted} of {count} mutants were accepted.");
        Assert.InRange(accepted, count / 100, count / 2);
    }

    private static bool IsAccepted(byte[] content)
    {
        WholeMesh? mesh = null;
        long before = GC.GetAllocatedBytesForCurrentThread();
        try
        {
            mesh = GmshReader.Read(content, "a.msh", AssertOneLine);
            DrawingFaults.Warn(mesh, "a.msh", AssertOneLine);
        }
        catch (InputException error)
        {
            AssertOneLine(error.Message);
        }
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 200_000 + 50 * content.Length);
        if (mesh is not null)
            AssertSound(mesh);
        return mesh is not null;
    }

    private static void AssertOneLine(string message) => Assert.Matches(@"^a\.msh[:,] \P{Cc}{10,700}\z", message);

    private static void AssertSound(WholeMesh mesh)
    {
        int corners = mesh.Dimension + 1;
        Assert.Equal(Enumerable.Range(0, mesh.Coordinates.Length / mesh.Dimension), mesh.Cells.Distinct().Order());
        Assert.True(mesh.Measure() is > 0 and < double.PositiveInfinity);
        Assert.Equal(mesh.Cells.Length, corners * mesh.CellLabels.Length);

        var groups = mesh.Groups;
        Assert.True(mesh.CellLabels.All(label => groups.CellLabels[label].All(i => (uint)i < groups.Regions.Length)));
        var facets = Enumerable.Range(0, mesh.Cells.Length).GroupBy(
            facet => string.Join(' ', mesh.Cells.Skip(facet - facet % corners).Take(corners).Except([mesh.Cells[facet]]).Order()),
            facet => mesh.FacetLabels[facet]);
        Assert.True(facets.All(labels => labels.ToArray() switch
        {
            [int one, int other] => one == other && groups.SideOf(one) == FacetSide.Inner,
            [int label] => groups.FacetLabels[label].All(i => (uint)i < groups.Boundaries.Length),
            _ => false,
        }));
    }

    private static byte[] Mutate(byte[] content, Random random)
    {
        int at = random.Next(content.Length);
        byte[] Replace(int start, int end, ReadOnlySpan<byte> with) =>
            [.. content[..start], .. with, .. content[Math.Min(end, content.Length)..]];
        (int Start, int End) Around(int place, ReadOnlySpan<byte> separators) => (
            content.AsSpan(0, place).LastIndexOfAny(separators) + 1,
            content.AsSpan(place).IndexOfAny(separators) is >= 0 and int length ? place + length : content.Length);

        var word = Around(at, " \n"u8);
        var line = Around(at, "\n"u8);
        var other = Around(random.Next(content.Length), "\n"u8);
        int width = 4 << random.Next(2);
        return random.Next(10) switch
        {
            0 => Replace(at, at + 1, [(byte)(content[at] ^ 1 << random.Next(8))]),
            1 => Replace(at, at + random.Next(2), [(byte)random.Next(256)]),
            2 => Replace(at, at + 1 + random.Next(1 << random.Next(12)), []),
            3 => Replace(at, at + width, BitConverter.GetBytes(Numbers[random.Next(Numbers.Length)]).AsSpan(0, width)),
            4 => Replace(line.Start, line.End + 1, []),
            5 => Replace(line.Start, random.Next(2) == 0 ? line.End : line.Start, content.AsSpan(other.Start..other.End)),
            6 or 7 => Replace(word.Start, word.End, $"{random.Next(42)}".Bytes()),
            _ => Replace(word.Start, word.End, Words[random.Next(Words.Length)].Bytes()),
        };
    }
}
