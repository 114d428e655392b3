using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>The places where a field's boundary values jump. The gradient's energy is infinite there, on any mesh.</summary>
/// <param name="Indicators">The level's. Near a jump they are scaled by h², to what they do to the values further off.</param>
/// <param name="Rest">Their sum over all ranks, which refinement can lower.</param>
/// <param name="Largest">The largest jump, in words.</param>
internal sealed record Jumps(double[] Indicators, double Rest, string Largest)
{
    // A jump stays over so many halvings of an edge. It matters once its share of the field's range nears the relative estimator.
    private const double Matters = 0.2;
    private const double RoundOff = 1e-9;
    private const int Halvings = 36;

    // Near means within a box or two, of a grid with so many along the body.
    private const int BoxesAlong = 32;

    /// <summary>Collective. Null if a solved level has none.</summary>
    public static Jumps? Of(Level level)
    {
        (Space space, Mesh mesh, Model model) = (level.Space, level.Mesh, level.Model);
        Constraint[] all = [.. model.Conditions.SelectMany(its => its.Constraints).Where(IsValue)];
        if (!all.GroupBy(given => (given.Field, given.Component)).Any(alike =>
            alike.Any(given => Switches(given.Data) || given.Data.Expression != alike.First().Data.Expression)))
            return null;
        var search = new Search(level);
        space.World.Together(() =>
        {
            foreach (Unknown unknown in model.Unknowns)
            {
                foreach ((BoundaryCondition condition, int facet, List<int> cells) in model.BoundaryPatches(mesh, unknown))
                {
                    foreach (Constraint given in condition.Constraints.Where(IsValue))
                        search.Look(given, new Patch(mesh, cells, facet));
                }
            }
        });
        double largest = space.World.Max(search.Share);
        if (largest == 0)
            return null;
        HashSet<long> near = [.. space.World.AllGather<long>([.. search.Boxes]).SelectMany(boxes => boxes)];
        double[] indicators = [.. level.Estimate!.Indicators];
        for (int cell = 0; cell < indicators.Length; cell++)
        {
            if (near.Contains(search.BoxOf(mesh.Vertex(mesh.Cell(cell)[0]))))
                indicators[cell] *= Math.Min(1, mesh.SquaredDiameter(cell) / (search.Side * search.Side));
        }

        return new Jumps(
            indicators, space.World.Sum(indicators.Sum()), space.World.FirstText(search.Share == largest ? search.Text : null)!);
    }

    /// <summary>What the user should know, if the jumps hold much of the estimator.</summary>
    public string? Warning(Estimate estimate) => Rest < 0.8 * (estimate.Functional + estimate.Oscillation)
        ? $"{Largest}. The flux there is infinite, and so is the total through a boundary that ends there; the estimator cannot "
            + "fall. Values away from the jump still converge. Make the values meet, or ramp one over a short length."
        : null;

    private static bool IsValue(Constraint given) => given.Field.Family == ElementFamily.Lagrange;

    private static bool Switches(PointFunction data) =>
        Graph.Reachable([data.Expression]).Any(node => node.IsComparison || node.Operation is Operation.Atan2 or Operation.Abs);

    private sealed class Search(Level level)
    {
        private readonly Dictionary<Field, double> least =
            level.Model.Unknowns.ToDictionary(unknown => unknown.Value, unknown => LeastJump(level, unknown));

        private readonly Bounds bounds = Bounds.Of(level.Mesh);

        /// <summary>Those around this rank's jumps.</summary>
        public HashSet<long> Boxes { get; } = [];

        public double Side => field > 0 ? field : field = bounds.LongestSide / BoxesAlong;

        /// <summary>This rank's largest jump, over the least that matters.</summary>
        public double Share { get; private set; }

        public string Text { get; private set; } = "";

        public long BoxOf(ReadOnlySpan<double> point)
        {
            (long box, double side) = (0, Side);
            for (int axis = 0; axis < point.Length; axis++)
                box += (long)Math.Floor(2.37 + (point[axis] - bounds.Low[axis]) / side) << (8 * axis);
            return box;
        }

        public void Look(Constraint given, Patch patch)
        {
            (Mesh mesh, DofMap map, TimeLevel time) = (patch.Mesh, level.Space[given.Field], level.State.Time);
            int[] corners = [.. Enumerable.Range(0, mesh.Corners).Where(corner => corner != patch.Facet)];
            double[] points = patch.Points(Array.ConvertAll(corners, corner => Between(corner, corner, 0)));
            double[] values = given.Data.Evaluate(points, time);
            for (int at = 0; at < values.Length; at++)
            {
                // Where two boundaries meet, the vertex has the value of one of them.
                (int cell, int corner) = (patch.Cells[at / corners.Length], corners[at % corners.Length]);
                double taken = level.State.Current[map.Of(cell)[corner] + given.Component];
                Note(given, (values[at], taken), points.AsSpan(2 * at * mesh.Dimension, mesh.Dimension));
            }

            for (int index = 0; index < patch.Cells.Count && Switches(given.Data); index++)
            {
                for (int first = 0; first < corners.Length; first++)
                {
                    for (int second = 0; second < first; second++)
                    {
                        (double, double) ends = (values[index * corners.Length + first], values[index * corners.Length + second]);
                        Bisect(given, patch with { Cells = [patch.Cells[index]] }, corners[first], corners[second], ends);
                    }
                }
            }
        }

        private static double LeastJump(Level level, Unknown unknown)
        {
            double[] values = level.State.Current[level.Space[unknown.Value].LowestOrder];
            double[] ends = [values.DefaultIfEmpty(double.MinValue).Max(), -values.DefaultIfEmpty(double.MaxValue).Min()];
            level.Space.World.Max(ends);
            UnknownEstimate its = level.Estimate!.Unknowns[unknown.Index];
            double relative = double.MinNumber(1, Math.Sqrt((its.Functional + its.Oscillation) / its.Size));
            return Math.Max(Matters * relative * ends.Sum(), RoundOff * ends.Max(Math.Abs));
        }

        // Follows the half of an edge over which the value changes more.
        private void Bisect(Constraint given, Patch patch, int from, int to, (double Low, double High) ends)
        {
            (double low, double high, double[] point, double whole) = (0, 1, [], Math.Abs(ends.High - ends.Low));
            for (int halving = 0; halving < Halvings; halving++)
            {
                if (!(Math.Abs(ends.High - ends.Low) > Math.Max(whole / 8, least[given.Field])))
                    return;
                point = patch.Points([Between(from, to, (low + high) / 2)]);
                double middle = given.Data.Evaluate(point, level.State.Time)[0];
                if (Math.Abs(middle - ends.Low) > Math.Abs(middle - ends.High))
                    (high, ends.High) = ((low + high) / 2, middle);
                else
                    (low, ends.Low) = ((low + high) / 2, middle);
            }

            Note(given, ends, point.AsSpan(0, patch.Mesh.Dimension));
        }

        private void Note(Constraint given, (double One, double Other) values, ReadOnlySpan<double> point)
        {
            double share = Math.Abs(values.One - values.Other) / least[given.Field];
            if (!(share > 1))
                return;
            for (int around = 0; around < 27; around++)
                Boxes.Add(BoxOf(point) + (around % 3 - 1) + ((around / 3 % 3 - 1) << 8) + ((around / 9 - 1) << 16));
            if (share <= Share)
                return;
            double[] place = Array.ConvertAll(point.ToArray(), each => Math.Abs(each) < 1e-14 ? 0 : each);
            (Share, Text) = (share, $"{given.Data.Place}: the boundary value of {given.Field.Name} jumps from "
                + $"{Math.Min(values.One, values.Other):G6} to {Math.Max(values.One, values.Other):G6} "
                + $"at {PointFunction.Describe(place)}");
        }

        private double[] Between(int from, int to, double share)
        {
            var barycentric = new double[level.Mesh.Corners];
            barycentric[from] += 1 - share;
            barycentric[to] += share;
            return barycentric;
        }
    }
}
