using LsFemMpi.Parallel;
using Petsc.Net;

namespace LsFemMpi.Tests.Bindings;

/// <summary>hypre's AMS on the edges of a square grid. Rank 0 holds it all, so the other rank has nothing to give.</summary>
public class AuxiliarySpaceTests
{
    private const int Side = 17;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void CurlCurlTakesFewSteps(bool byCoordinates) => Ranks.Run(2, Solve, byCoordinates);

    private static void Solve(Communicator world, bool byCoordinates)
    {
        int[] vertices = [.. Enumerable.Range(0, world.IsRoot ? Side * Side : 0)];
        List<(int From, int To)> edges =
        [
            .. vertices.Where(vertex => vertex % Side > 0).Select(vertex => (vertex - 1, vertex)),
            .. vertices.Skip(Side).Select(vertex => (vertex - Side, vertex)),
        ];
        using var matrix = Matrix(world, edges.Count, CurlCurlPlusMass(edges));
        using var gradient = OnEnds(_ => (-1, 1));
        using var alongX = OnEnds(step => step == 1 ? (0.5, 0.5) : (0, 0));
        using var alongY = OnEnds(step => step == 1 ? (0, 0) : (0.5, 0.5));

        using var ksp = new Ksp(world.Native);
        ksp.SetType("cg");
        ksp.SetOperators(matrix, matrix);
        ksp.SetTolerances(1e-8, 100);
        ksp.Pc.SetType("hypre");
        ksp.Pc.SetHypreType("ams");
        ksp.Pc.SetDiscreteGradient(gradient);
        if (byCoordinates)
            ksp.Pc.SetCoordinates(2, [.. vertices.SelectMany(vertex => (double[])[vertex % Side, vertex / Side])]);
        else
            ksp.Pc.SetInterpolations(2, null, [alongX, alongY]);

        var random = new Random(1);
        double[] Pinned() => GC.AllocateArray<double>(edges.Count, pinned: true);
        Vec Over(double[] entries) => Vec.Over(world.Native, entries, 0, entries.Length);
        double[] exact = Pinned(), found = Pinned();
        foreach (ref double value in exact.AsSpan())
            value = random.NextDouble();
        using Vec known = Over(exact), rhs = Over(Pinned()), solution = Over(found);
        matrix.Multiply(known, rhs);
        Hypre.ClearErrors();
        ksp.Solve(rhs, solution);
        Assert.InRange(ksp.Iterations, 1, 20);
        Assert.All(exact.Zip(found), pair => Assert.Equal(pair.First, pair.Second, 1e-5));

        Mat OnEnds(Func<int, (double From, double To)> entries) => Matrix(
            world,
            vertices.Length,
            [
                .. edges.Select(edge => new SortedList<long, double>
                {
                    [edge.From] = entries(edge.To - edge.From).From,
                    [edge.To] = entries(edge.To - edge.From).To,
                }),
            ]);
    }

    private static SortedList<long, double>[] CurlCurlPlusMass(List<(int From, int To)> edges)
    {
        var rows = edges.Select((_, edge) => new SortedList<long, double> { [edge] = 1.0 / (Side * Side) }).ToArray();
        foreach (var (left, right) in edges.Where(edge => edge.To == edge.From + 1 && edge.To < Side * (Side - 1)))
        {
            (int Edge, int Sign)[] loop =
            [
                (edges.IndexOf((left, right)), 1), (edges.IndexOf((right, right + Side)), 1),
                (edges.IndexOf((left + Side, right + Side)), -1), (edges.IndexOf((left, left + Side)), -1),
            ];
            foreach (var row in loop)
            {
                foreach (var column in loop)
                    rows[row.Edge][column.Edge] = rows[row.Edge].GetValueOrDefault(column.Edge) + (row.Sign * column.Sign);
            }
        }

        return rows;
    }

    private static Mat Matrix(Communicator world, int columns, SortedList<long, double>[] rows)
    {
        int[] starts = new int[rows.Length + 1];
        for (int row = 0; row < rows.Length; row++)
            starts[row + 1] = starts[row] + rows[row].Count;
        return Mat.FromRows(
            world.Native, rows.Length, columns, starts, [.. rows.SelectMany(row => row.Keys)],
            [.. rows.SelectMany(row => row.Values)]);
    }
}
