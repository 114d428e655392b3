using System.Runtime.InteropServices;
using Partitioner = Metis.Net.Metis;

namespace LsFemMpi.Tests.Bindings;

public class MetisTests
{
    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(64)]
    public void AGridIsCutEvenlyAlongShortBorders(int parts)
    {
        const int Side = 100;
        var vertices = Enumerable.Range(0, Side * Side);
        (int From, int To)[] edges =
        [
            .. vertices.Where(vertex => vertex % Side > 0).Select(vertex => (vertex - 1, vertex)),
            .. vertices.Skip(Side).Select(vertex => (vertex - Side, vertex)),
        ];
        int[] weights = [.. vertices.Select(_ => 1)];
        int[] owners = Partition(parts, edges, weights);

        AssertBalanced(parts, weights, owners);
        Assert.Equal(owners, Partition(parts, edges, weights));

        // Square parts would have borders of this length in all.
        double squares = 2 * Side * (Math.Sqrt(parts) - 1);
        Assert.InRange(edges.Count(edge => owners[edge.From] != owners[edge.To]), Side, 1.6 * squares);
    }

    [Fact]
    public void HeavyEdgesAreKept()
    {
        // A ring of four, in which the edges 1-2 and 3-0 are heavy enough to overflow a sum of 32 bits.
        const int Heavy = int.MaxValue;
        int[] owners = Partitioner.Partition(
            2, [0, 2, 4, 6, 8], [1, 3, 0, 2, 1, 3, 2, 0], [1, 1, 1, 1], [1, Heavy, 1, Heavy, Heavy, 1, 1, Heavy]);
        Assert.Equal([owners[0], 1 - owners[0], 1 - owners[0], owners[0]], owners);
    }

    [Fact]
    public void AnyGraphIsBalancedInSilence()
    {
        // In a process of its own, where METIS's complaints on standard output can be seen.
        var result = Ranks.Launch(0, new LaunchOptions(), static () =>
        {
            for (int seed = 0; seed < 3000; seed++)
                CheckRandomGraph(seed);
        });
        Assert.Equal(new LaunchResult(0, "", ""), result);
    }

    [Fact]
    public void SignalHandlersSurvive() => Ranks.Run(0, new LaunchOptions(), static () =>
    {
        using var received = new SemaphoreSlim(0);
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context =>
        {
            context.Cancel = true;
            received.Release();
        });
        Partition(2, [(0, 1), (1, 2)], [1, 1, 1]);

        // METIS leaves a handler that works once.
        for (int turn = 0; turn < 2; turn++)
        {
            Launcher.RunProgram("sh", 0, new LaunchOptions(), "-c", $"kill -TERM {Environment.ProcessId}");
            Assert.True(received.Wait(TimeSpan.FromMinutes(1)));
        }
    });

    /// <summary>Empty, tiny and disconnected graphs, with weights that are equal, zero, huge or far apart.</summary>
    private static void CheckRandomGraph(int seed)
    {
        var random = new Random(seed);
        int parts = random.Next(1, 1 << random.Next(1, 7)), vertices = random.Next(1 << random.Next(9));
        int[][] pools = [[1], [0, 1, 2], [1, 8, 64], [1, 1, 1, 1, 1, 1, 1000], [1, int.MaxValue]];
        int[] weights = random.GetItems(pools[random.Next(pools.Length)], vertices);
        var edges = Enumerable.Range(0, random.Next(4) * vertices)
            .Select(_ => (From: random.Next(vertices), To: random.Next(vertices))).Where(edge => edge.From < edge.To).Distinct();
        AssertBalanced(parts, weights, Partition(parts, [.. edges], weights));
    }

    private static int[] Partition(int parts, (int From, int To)[] edges, int[] weights)
    {
        var neighbours = edges.Concat(edges.Select(edge => (From: edge.To, To: edge.From)))
            .ToLookup(edge => edge.From, edge => edge.To);
        List<int> starts = [0], adjacency = [];
        for (int vertex = 0; vertex < weights.Length; vertex++)
        {
            adjacency.AddRange(neighbours[vertex]);
            starts.Add(adjacency.Count);
        }

        return Partitioner.Partition(parts, [.. starts], [.. adjacency], weights, [.. adjacency.Select(_ => 1)]);
    }

    private static void AssertBalanced(int parts, int[] weights, int[] owners)
    {
        double[] loads = new double[parts];
        for (int vertex = 0; vertex < weights.Length; vertex++)
            loads[owners[vertex]] += Math.Max(weights[vertex], 1);
        double mean = loads.Average();
        Assert.Equal(Math.Min(parts, weights.Length), loads.Count(load => load > 0));
        Assert.InRange(loads.Max(), mean, Math.Max(1.03 * mean, mean + weights.Append(1).Max()));
    }
}
