using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Quantities;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>Finds out whether a quantity has a limit, by refining around the point at which its error sits.</summary>
/// <remarks>
/// At a singularity r^(α - 1) the mesh then looks the same at each scale, so the quantity's steps grow by a constant factor.
/// Those of a quantity with a limit shrink. All members are collective.
/// </remarks>
internal sealed class Divergence(SolverSettings settings, Phases phases)
{
    // A quantity is suspect if the next order raises it by this fraction, and keeps this share of the error.
    private const double Rise = 0.02;
    private const double Rough = 0.2;

    private const int Rounds = 3;
    private const int Halvings = 3;

    // It is singular if each round raises it by this fraction, and the last by this much of the one before.
    private const double Growth = 0.03;
    private const double Steady = 0.9;

    // A singularity stays on all later meshes. A trial that finds none is not repeated on the same mesh.
    private readonly Dictionary<string, double[]> found = [];
    private readonly Dictionary<string, long> cleared = [];

    /// <summary>The point at which the quantity is singular, or null.</summary>
    /// <param name="bar">Its bar.</param>
    /// <param name="level">The solved level.</param>
    /// <param name="point">Where it is taken, if at a point.</param>
    /// <param name="kept">The share of the error that the next order keeps, where it matters to the quantity.</param>
    public double[]? Find(ErrorBar bar, Level level, double[]? point, double kept)
    {
        string name = bar.Quantity.Name;
        if (found.TryGetValue(name, out double[]? known))
            return known;
        bool isSuspect = Math.Abs(bar.Better - bar.Value) > Rise * Math.Abs(bar.Better) && kept > Rough
            && level.Estimate!.Functional > level.Estimate.Floor;
        if (!isSuspect || cleared.GetValueOrDefault(name) == level.Space.GlobalSize)
            return null;
        point ??= HeaviestVertex(level.Space, bar.Indicators);
        cleared[name] = level.Space.GlobalSize;
        return Grows(bar, level with { Earlier = [] }, point) ? found[name] = Rounded(point) : null;
    }

    private static double[] HeaviestVertex(Space space, double[] indicators)
    {
        (Mesh mesh, Entities vertices, Communicator world) = (space.Mesh, space.Vertices, space.World);
        var around = new double[vertices.Count];
        for (int slot = 0; slot < vertices.OfCells.Length; slot++)
            around[vertices.OfCells[slot]] += indicators[slot / mesh.Corners];
        vertices.Exchange.ShareSums(around, 1);
        int own = Array.IndexOf(around, world.Max(around.DefaultIfEmpty().Max()));
        int rank = (int)world.Min(own >= 0 ? world.Rank : world.Size);
        return world.Broadcast(rank == world.Rank ? mesh.Vertex(vertices.Vertices[own]).ToArray() : null, rank);
    }

    // A search leaves round-off where a coordinate is zero.
    private static double[] Rounded(double[] point) =>
        Array.ConvertAll(point, coordinate => Math.Abs(coordinate) < 1e-9 * point.Max(Math.Abs) ? 0 : coordinate);

    private bool Grows(ErrorBar bar, Level level, double[] point)
    {
        using var solver = new LevelSolver(settings, phases, _ => { });
        (double value, double step) = (bar.Value, 0);
        for (int round = 0; round < Rounds; round++)
        {
            CellCoefficients values = level.ByCell();
            for (int halving = 0; halving < Halvings; halving++)
            {
                int[] touching = [.. PointSite.CellsAt(values.Mesh, point).Select(each => each.Cell)];
                values = values.Refined(Bisection.Refine(values.Mesh, touching));
            }

            try
            {
                level = solver.Solve(level.With(values) with { Estimate = level.Estimate });
            }
            catch (SolverException)
            {
                // A law of finite strain gives out as the strain grows.
                return round > 0;
            }

            double next = new Gauges(solver.Domain, []).Measure(bar.Quantity, level.State);
            double change = Math.Abs(next) - Math.Abs(value);
            if (round == 0 ? Math.Abs(next - value) < Growth * Math.Abs(next)
                : !(change >= Math.Max(Growth * Math.Abs(next), round == Rounds - 1 ? Steady * step : 0)))
                return false;
            (value, step) = (next, change);
        }

        return true;
    }
}
