using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Preconditioners;
using LsFemMpi.Spaces;

namespace LsFemMpi.Tests.Preconditioners;

public class DeRhamTests
{
    // The square of one division has two cells, and so leaves the third rank without any.
    [Theory]
    [InlineData(1, 3)]
    [InlineData(2, 3)]
    [InlineData(3, 1)]
    public void TheMapsCommuteAndHaveTheirTransposes(int ranks, int count) => Ranks.Run(ranks, (world, divisions) =>
    {
        foreach (int dimension in (int[])[2, 3])
        {
            var space = new Space(Balancing.Rebalance(UnitShape.Create(world, dimension, divisions)), 1, []);
            var maps = new DeRham(space);
            CheckStokes(space, maps);
            CheckTransposes(space, maps);
            CheckLaplacian(space);
        }
    }, count);

    // In 2D, x y + x has the gradient (y + 1, x). In 3D, (2 z, 3 x, 5 y) has the curl (5, 2, 3).
    private static void CheckStokes(Space space, DeRham maps)
    {
        bool isFlat = space.Mesh.Dimension == 2;
        double[] potential = isFlat ? AtVertices(space, x => [x[0] * x[1] + x[0]]) : new double[maps.Curl.SubEntities.Count];
        if (!isFlat)
        {
            maps.OnEdges.Add(AtVertices(space, x => [2 * x[2], 3 * x[0], 5 * x[1], 9]), potential);
            maps.Curl.SubEntities.Exchange.UpdateGhosts(potential, 1);
        }

        (double[] around, double[] through) = (new double[space.Facets.OwnedCount], new double[space.Facets.OwnedCount]);
        maps.Curl.Add(potential, around);
        maps.OnFacets.Add(AtVertices(space, x => isFlat ? [x[1] + 1, x[0], 9, 9] : [5, 2, 3, 9]), through);
        Solving.AssertClose(through, around, 1e-13);
        Assert.True(space.World.Any(through.Any(flux => Math.Abs(flux) > 0.01)));
    }

    private static void CheckTransposes(Space space, DeRham maps)
    {
        Communicator world = space.World;
        double[] fluxes = Noise(space.Facets.Exchange, 1)[..space.Facets.OwnedCount];
        double Dot(double[] first, double[] second, int count) => world.Sum(first.Zip(second, (a, b) => a * b).Take(count).Sum());

        double[] potential = Noise(maps.Curl.SubEntities.Exchange, 1), image = new double[fluxes.Length], back = [.. potential];
        maps.Curl.Add(potential, image);
        maps.Curl.Restrict(fluxes, back);
        Assert.Equal(Dot(image, fluxes, fluxes.Length), Dot(back, potential, back.Length), 1e-12);

        double[] field = Noise(space.Vertices.Exchange, VertexMultigrid.Width);
        (image, back) = (new double[fluxes.Length], [.. field]);
        maps.OnFacets.Add(field, image);
        maps.OnFacets.Restrict(fluxes, back);
        Assert.Equal(Dot(image, fluxes, fluxes.Length), Dot(back, field, back.Length), 1e-12);
    }

    private static void CheckLaplacian(Space space)
    {
        (Communicator world, int[] ends) = (space.World, VertexHierarchy.Of(space).Finest.Ends());
        double[] weights = Noise(space.EntitiesOf(1).Exchange, 1), masses = Noise(space.Vertices.Exchange, 1);
        double[] u = AtVertices(space, x => [Math.Sin(3 * x[0] + 5 * x[1] + 7 * x[^1])]);
        double energy = masses.Zip(u, (mass, value) => mass * value * value).Sum()
            + ends.Chunk(2).Select((edge, number) => weights[number] * Math.Pow(u[edge[0]] - u[edge[1]], 2)).Sum();

        SparseRows rows = new GraphLaplacian(space.Vertices.Exchange, ends).Build(weights, masses);
        double[] whole = [.. world.AllGather(u[..rows.Count]).SelectMany(part => part)];
        IEnumerable<int> Entries(int row) => Enumerable.Range(rows.Starts[row], rows.Starts[row + 1] - rows.Starts[row]);
        double form = Enumerable.Range(0, rows.Count)
            .Sum(row => u[row] * Entries(row).Sum(at => rows.Values[at] * whole[rows.Columns[at]]));
        Assert.Equal(world.Sum(energy), world.Sum(form), 1e-10);
    }

    private static double[] AtVertices(Space space, Func<double[], double[]> function)
    {
        double[][] points = [.. space.Mesh.Coordinates.Chunk(space.Mesh.Dimension)];
        return [.. space.Vertices.Vertices.SelectMany(vertex => function(points[vertex]))];
    }

    private static double[] Noise(GhostExchange layout, int width)
    {
        var random = new Random(layout.Count);
        double[] values = [.. Enumerable.Range(0, layout.Count * width).Select(_ => 0.5 + random.NextDouble())];
        layout.UpdateGhosts(values, width);
        return values;
    }
}
