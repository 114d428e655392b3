using LsFemMpi.Adaptivity;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using static LsFemMpi.Tests.Meshes.SampleMeshes;

namespace LsFemMpi.Tests.Adaptivity;

public class MarkingTests
{
    // Each turns a number drawn for a cell into its indicator.
    private static readonly Func<double, double>[] Spreads =
    [
        draw => draw,
        draw => Math.Pow(1e-9, draw),
        draw => 1e-305 * draw,
        draw => 1e300 * draw,
        _ => 1.0 / 3,
        draw => Math.Floor(3 * draw) / 10,
        _ => 0,
    ];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(7)]
    public void MarkingIsMinimalAndTheSameForAnyPartitionMethodAndNoise(int ranks) => Ranks.Run(ranks, static world =>
    {
        using Communicator alone = Alone(world);
        foreach (string name in (string[])["square 1", "cube 2", "inclusion"])
        {
            (Mesh mesh, Mesh whole) = (Scatter(Load(world, name), world.Size), Load(alone, name));
            foreach (Func<double, double> spread in Spreads)
            {
                // The noise stands for the solver's error, which changes with the partition.
                double[] Indicators(Mesh on, double noise) =>
                [
                    .. Enumerable.Range(0, on.CellCount)
                        .Select(cell => spread(Draw(on, cell, world.Size)) * (1 + noise * (Draw(on, cell, 99) - 0.5))),
                ];

                double[] exact = Indicators(whole, 0);
                foreach (double theta in (double[])[1e-9, 0.37, 0.5, 1])
                {
                    int[] marked = Marking.Mark(whole, exact, theta);
                    AssertMinimal(exact, marked, theta);
                    long[] expected = [.. marked.Select(whole.CellId).Intersect(CellIds(mesh)).Order()];
                    foreach ((double noise, long mostGathered) in ((double, long)[])[(0, 0), (1e-8, 0), (-1e-8, 1000)])
                    {
                        int[] found = Marking.Mark(mesh, Indicators(mesh, noise), theta, mostGathered);
                        Assert.Equal(expected, found.Select(mesh.CellId).Order());
                    }
                }
            }
        }
    });

    private static IEnumerable<long> CellIds(Mesh mesh) => Enumerable.Range(0, mesh.CellCount).Select(mesh.CellId);

    private static void AssertMinimal(double[] indicators, int[] marked, double theta)
    {
        double target = theta * indicators.Sum() * (1 - 1e-13);
        Assert.True(marked.Sum(cell => indicators[cell]) >= target, $"Theta {theta} is not reached.");
        double[] descending = [.. indicators.OrderDescending()];
        int fewest = Enumerable.Range(0, indicators.Length + 1).First(count => descending[..count].Sum() >= target);
        Assert.Equal(fewest, marked.Length);
    }
}
