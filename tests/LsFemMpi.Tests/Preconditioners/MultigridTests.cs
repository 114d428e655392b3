using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Preconditioners;
using LsFemMpi.Spaces;
using LsFemMpi.Tests.Meshes;
using static LsFemMpi.Tests.Support.Cases;
using static LsFemMpi.Tests.Support.Solving;

namespace LsFemMpi.Tests.Preconditioners;

public class MultigridTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void CoarseningUndoesBisectionWhereverTheCellsHaveMoved(int ranks) => Ranks.Run(ranks, world =>
    {
        foreach ((int dimension, int rounds) in ((int, int)[])[(2, 7), (3, 4)])
        {
            Mesh mesh = UnitShape.Create(world, dimension, 3);
            for (int round = 0; round < rounds; round++)
                mesh = Balancing.Rebalance(SampleMeshes.RefineSome(mesh, 0.4, round).Mesh);
            var space = new Space(mesh, 1, []);
            var hierarchy = VertexHierarchy.Of(space);
            Assert.InRange(hierarchy.Coarsenings.Count, 2, 2 * rounds);
            Assert.InRange(world.Sum((long)hierarchy.Coarsest.Exchange.OwnedCount), 16, 500);
            CheckInterpolation(space, hierarchy);
            CheckCycle(space, hierarchy);
        }
    });

    // The reference is a mesh of as many cells without a history, on which BoomerAMG does all the work. That coarsens along an
    // anisotropy, which the hierarchy cannot.
    [Theory]
    [InlineData("1", 1, 1.2)]
    [InlineData("if((x - 0.53)^2 + (y - 0.47)^2 < 0.07, 100, 1)", 1, 1.5)]
    [InlineData("1", 10, 2.5)]
    public void ItTakesAboutBoomerAmgsSteps(string conductivity, int stretch, double ratio) =>
        Ranks.Run(2, (_, kappa, length, most) =>
        {
            using var folder = new TemporaryFolder();
            double Steps(int divisions, int refinements) => StepsPerSolve(Solve(new Box([length, 1], [divisions, divisions])
                .Problem("heat", folder).Set("order", 1).Set("mesh.refine", refinements).Set("parameters.kappa", kappa)
                .Set("parameters.f", "1 + y").Set("boundaries.left.u", 0)).Levels[0]);
            Assert.InRange(Steps(12, 3) / Steps(96, 0), 0, most);
        }, conductivity, stretch, ratio);

    // Linear functions pass exactly from the coarsest level to the finest.
    private static void CheckInterpolation(Space space, VertexHierarchy hierarchy)
    {
        static double Linear(double[] x) => 1 + 2 * x[0] - 3 * x[1] + 5 * x[^1];
        var values = new double[hierarchy.Coarsest.Count];
        hierarchy.CoarsestCoordinates().Chunk(space.Mesh.Dimension).Select(Linear).ToArray().CopyTo(values, 0);
        hierarchy.Coarsest.Exchange.UpdateGhosts(values, 1);
        foreach (Coarsening coarsening in Enumerable.Reverse(hierarchy.Coarsenings))
            values = [.. coarsening.Sources.Chunk(2).Select(pair => (values[pair[0]] + values[pair[1]]) / 2)];
        AssertClose([.. space.Vertices.Vertices.Select(vertex => Linear(space.Mesh.Vertex(vertex).ToArray()))], values, 1e-13);
    }

    // CG needs it symmetric, and as an iteration of its own it must converge. The matrix is a graph's Laplacian with a shift.
    private static void CheckCycle(Space space, VertexHierarchy hierarchy)
    {
        (Communicator world, GhostExchange layout, int[] ends) = (space.World, space.Vertices.Exchange, hierarchy.Finest.Ends());
        double[] ones = [.. hierarchy.Edges.Select(_ => 1.0)], masses = [.. Enumerable.Repeat(1e-4, layout.Count)];
        using var multigrid = new VertexMultigrid(hierarchy, new VertexMatrix(ones, masses, "u_"));
        double[] Cycle(double[] residual)
        {
            multigrid.Values.Clear();
            for (int vertex = 0; vertex < residual.Length; vertex++)
                multigrid.Values[vertex * VertexMultigrid.Width] = residual[vertex];
            multigrid.Apply();
            return [.. multigrid.Values.ToArray().Where((_, slot) => slot % VertexMultigrid.Width == 0)];
        }

        double[] Times(double[] x)
        {
            double[] product = [.. x.Zip(masses, (value, mass) => value * mass)];
            for (int slot = 0; slot < ends.Length; slot++)
                product[ends[slot]] += x[ends[slot]] - x[ends[slot ^ 1]];
            return product;
        }

        double Dot(double[] share, double[] whole) => world.Sum(Vectors.Dot(share, whole));
        var random = new Random(world.Rank);
        double[] first = [.. masses.Select(_ => random.NextDouble())], second = [.. masses.Select(_ => random.NextDouble())];
        Assert.Equal(1, Dot(first, Cycle(second)) / Dot(second, Cycle(first)), 1e-9);

        layout.UpdateGhosts(first, 1);
        double energy = Dot(Times(first), first);
        for (int step = 0; step < 10; step++)
            Vectors.Add(first, -1, Cycle(Times(first)));
        Assert.InRange(Dot(Times(first), first) / energy, 0, 1e-5);
    }
}
