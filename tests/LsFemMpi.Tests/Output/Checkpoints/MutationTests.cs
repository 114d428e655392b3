using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using LsFemMpi.Output.Checkpoints;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;
using LsFemMpi.Solvers;
using LsFemMpi.Studies;

namespace LsFemMpi.Tests.Output.Checkpoints;

/// <summary>Damaged checkpoints are taken up or refused. A tenth of LSFEMMPI_MUTATIONS are tried.</summary>
/// <remarks>Most get the right checksums again, so that the damage reaches the code behind those.</remarks>
public sealed class MutationTests
{
    // Of those that load, a few go on for a time step.
    private const int RunOneIn = 40;

    private static readonly string[] Values =
        """0 1 2 -1 0.5 2147483647 9223372036854775807 1e308 1e999 null true "" [] [[]] {}""".Split(' ');

    private static readonly long[] Words = [0, 1, 2, -1, 1000, int.MaxValue, 1L << 32, 3L << 32, 1L << 61, long.MinValue];

    [Fact]
    public void EveryMutantResumesOrIsRefusedInBoundedMemory()
    {
        using var folder = new TemporaryFolder();
        int count = int.Parse(Environment.GetEnvironmentVariable("LSFEMMPI_MUTATIONS") ?? "20000", CultureInfo.InvariantCulture);
        Ranks.Run(1, TryMutants, folder.Path, count / 10);
    }

    private static void TryMutants(Communicator world, string path, int count)
    {
        Problem problem = Problem.Example("heat-square").Set("mesh.divisions", 1).Set("order", 1)
            .Set("parameters.capacity", 1).Set("time.step", 0.1).Set("time.end", 0.2).Set("probes.inside", [0.3, 0.6])
            .Set("output.fields", "none").Set("solver.linear", "direct");
        var options = new RunOptions { OutputFolder = path, Resume = true };
        Simulation.Run(problem, Ranks.Runtime.World, options).Dispose();
        (string manifest, string piece) = ($"{path}/checkpoint/checkpoint.json", $"{path}/checkpoint/piece-0001-0000.bin");
        (string goodManifest, byte[] goodPiece) = (File.ReadAllText(manifest), File.ReadAllBytes(piece));

        ResolvedProblem resolved = problem.Set("time.end", 0.3).Draft.Resolve();
        Level first = new Setup(resolved.Study, new Phases(), Assert.Fail).FirstLevel(world);
        var checkpoints = new Checkpointing(world, path, resolved, Assert.Fail);
        checkpoints.Begin(first.Mesh);
        int loaded = 0;
        for (int seed = 0; seed < count; seed++)
        {
            (byte[] badManifest, byte[] badPiece) = Mutate(goodManifest, goodPiece, new Random(seed));
            File.WriteAllBytes(manifest, badManifest);
            File.WriteAllBytes(piece, badPiece);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() =>
            {
                checkpoints.Load(checkpoints.Find()!, first);
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 2_000_000);
                if (++loaded % RunOneIn == 0)
                    Simulation.Run(problem, Ranks.Runtime.World, options).Dispose();
            });
            Assert.True(error is InputException or null, $"Seed {seed}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100_000_000);
        }

        Assert.InRange(loaded, count / 20, count - count / 20);
    }

    private static (byte[] Manifest, byte[] Piece) Mutate(string manifest, byte[] piece, Random random)
    {
        JsonNode root = JsonNode.Parse(manifest)!, content = root["content"]!;
        int kind = random.Next(10);
        if (kind < 4)
        {
            List<long> words = [.. MemoryMarshal.Cast<byte, long>(piece)];
            int at = random.Next(words.Count);
            if (kind == 0)
                words.RemoveRange(at, random.Next(words.Count - at + 1));
            else
                words[at] = kind == 1 ? Words[random.Next(Words.Length)] : words[at] ^ (1L << random.Next(64));
            piece = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(words)).ToArray();
            content["pieces"]![0] = new JsonArray(words.Count, Checksum.Of(piece));
        }
        else if (kind < 9)
        {
            Replace(content, random);
        }

        string text = content.ToJsonString();
        byte[] bytes = Encoding.UTF8.GetBytes(
            $$"""{"format":{{root["format"]}},"checksum":{{Checksum.Of(Encoding.UTF8.GetBytes(text))}},"content":{{text}}}""");
        if (kind == 9)
            bytes[random.Next(random.Next(2) == 0 ? 40 : bytes.Length)] = (byte)random.Next(256);
        return (bytes, piece);
    }

    // Replaces or removes one member, at any depth.
    private static void Replace(JsonNode parent, Random random)
    {
        int index = random.Next(CountOf(parent));
        if (CountOf(parent[index]) > 0 && random.Next(4) > 0)
            Replace(parent[index]!, random);
        else if (random.Next(8) > 0)
            parent[index] = JsonNode.Parse(Values[random.Next(Values.Length)]);
        else if (parent is JsonArray array)
            array.RemoveAt(index);
        else
            parent.AsObject().RemoveAt(index);
    }

    private static int CountOf(JsonNode? node) => (node as JsonArray)?.Count ?? (node as JsonObject)?.Count ?? 0;
}
