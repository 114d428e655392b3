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
internal sealed class Divergence(SolverSettings settings, Mesh first, Phases phases)
{
    // A quantity is suspect if the next order raises it by this fraction, and keeps this share of the error.
    private const double Rise = 0.02;
    private const double Rough = 0.2;

    private const int Rounds = 3;
    private const int Halvings = 3;

    // It is singular if each round raises it by that fraction too, and the last by this much of the one before.
    private const double Steady = 0.9;

    // Once refinement has gone this far towards a point, growth by as little as the tolerance counts.
    private const double Deep = 1e-3;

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
        if (!(kept > Rough) || level.Estimate!.Functional <= level.Estimate.Floor
            || cleared.GetValueOrDefault(name) == level.Space.GlobalSize)
            return null;
        double[] place = point ?? HeaviestVertex(level.Space, bar.Indicators);
        bool isDeep = bar.Excess > 1 && SizeAt(level.Mesh, place) < Deep * SizeAt(first, place);
        double rise = isDeep ? Math.Min(Rise, bar.Quantity.Tolerance!.Value / 2) : Rise;
        if (!(Math.Abs(bar.Better - bar.Value) > (isDeep ? 0 : rise) * Math.Abs(bar.Better)))
            return null;
        cleared[name] = level.Space.GlobalSize;
        return Grows(bar, level with { Earlier = [] }, place, rise) ? found[name] = Rounded(level.Mesh, place) : null;
    }

    private static double SizeAt(Mesh mesh, double[] point) =>
        Math.Sqrt(
            mesh.World.Max(PointSite.CellsAt(mesh, point).Select(at => mesh.SquaredDiameter(at.Cell)).DefaultIfEmpty().Max()));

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
    private static double[] Rounded(Mesh mesh, double[] point)
    {
        double noise = 1e-4 * SizeAt(mesh, point);
        return Array.ConvertAll(point, coordinate => Math.Abs(coordinate) < noise ? 0 : coordinate);
    }

    private bool Grows(ErrorBar bar, Level level, double[] point, double rise)
    {
        // The few new cells hold so little of the estimator that the usual tolerance would leave them unsolved.
        double share = 1;
        using var solver = new LevelSolver(settings, phases, _ => { }) { Tightening = _ => Math.Max(1e-6, Math.Sqrt(share)) };
        (double value, double step) = (bar.Value, 0);
        for (int round = 0; round < Rounds; round++)
        {
            double[] errors = level.Estimate!.Indicators;
            double around = level.Mesh.World.Sum(PointSite.CellsAt(level.Mesh, point).Sum(at => errors[at.Cell]));
            share = around / level.Mesh.World.Sum(errors.Sum()) / (1 << Halvings);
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
            if (!((round == 0 ? Math.Abs(next - value) : change) >= rise * Math.Abs(next))
                || (round == Rounds - 1 && change < Steady * step))
                return false;
            (value, step) = (next, change);
        }

        return true;
    }
}
