using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Quantities;

/// <summary>A largest value, and where it is taken: in a cell, or on the facet with that number.</summary>
internal sealed record Peak(double Height, MeshPoint Place, int Facet);

/// <summary>Finds the largest value of an expression, wherever in a cell it lies.</summary>
/// <remarks>
/// Each cell is sampled on a lattice. In those that could hold the maximum, a search climbs the polynomial through the samples.
/// The expression need not be that polynomial, so the highest tops are sampled and climbed again in ever smaller simplices. The
/// result is a value that the solution takes.
/// </remarks>
internal static class Maximum
{
    // Between the samples of a cell, a value exceeds the largest by less than this share of their spread.
    private const double Overshoot = 0.5;

    // Along a ridge many cells could hold it. Climbing is cheap beside sampling anew.
    private const int MostClimbed = 512;
    private const int MostPolished = 8;

    private static readonly double[] Radii = [1.0 / 8, 1.0 / 32, 1.0 / 128, 1.0 / 512];

    /// <summary>Collective. NaN if the expression is undefined at a sample.</summary>
    public static double Of(Domain domain, IEnumerable<Part> parts, Func<Material, Node> value, State state) =>
        Find(domain, parts, value, state).Height;

    /// <summary>Collective. The same with its place.</summary>
    public static Peak Find(Domain domain, IEnumerable<Part> parts, Func<Material, Node> value, State state)
    {
        (Communicator world, var candidates) = (domain.Space.World, new PriorityQueue<Candidate, double>());
        var own = new Highest();
        foreach (Part part in parts)
            Sample(domain, part, value(part.Material), state, candidates, own);
        bool isFinite = world.All(!own.IsUndefined);
        double sampled = world.Max(own.Height);
        (Candidate, (double[], double))[] highest =
        [
            .. candidates.UnorderedItems.Where(item => isFinite && item.Priority > sampled)
                .Select(item => (item.Element, Top: item.Element.Lattice.Climb(item.Element.Samples)))
                .OrderByDescending(each => each.Top.Height).Take(MostPolished),
        ];
        foreach ((Candidate candidate, (double[] top, _)) in highest)
            Polish(domain, candidate, top, state, own);
        double best = world.Max(own.Height);
        int rank = (int)world.Min(own.Height == best ? world.Rank : world.Size - 1);
        int[] where = world.Broadcast([own.Cell, own.Facet], rank);
        return new Peak(isFinite ? best : double.NaN, new MeshPoint(rank, where[0], world.Broadcast(own.Point, rank)), where[1]);
    }

    /// <summary>For each cell, the largest of an expression's samples there; minus infinity outside the parts.</summary>
    public static unsafe double[] ByCell(Domain domain, IEnumerable<Part> parts, Func<Material, Node> value, State state)
    {
        var largest = new double[domain.Space.Mesh.CellCount];
        Array.Fill(largest, double.NegativeInfinity);
        foreach ((Material material, CellSet cells) in parts)
        {
            Integral integral = domain.Forms.Values(cells, LatticeOn(cells).Tabulation, [value(material)]);
            integral.ForEachBatch(state, batch =>
            {
                ReadOnlySpan<int> own = cells.CellsOf(batch);
                for (int slot = 0; slot < integral.RowLength; slot++)
                {
                    ref double target = ref largest[own[Math.Min(slot % Kernel.Lanes, own.Length - 1)]];
                    target = double.MaxNumber(target, integral.Values[slot]);
                }
            });
        }

        return largest;
    }

    private static Lattice LatticeOn(CellSet cells) => Lattice.Of(cells.Space.Mesh.Dimension, cells.Space.Order + 1, cells.Facet);

    private static unsafe void Sample(
        Domain domain, Part part, Node value, State state, PriorityQueue<Candidate, double> candidates, Highest best)
    {
        Lattice lattice = LatticeOn(part.Cells);
        Integral integral = domain.Forms.Values(part.Cells, lattice.Tabulation, [value]);
        var samples = new double[integral.Points];
        integral.ForEachBatch(state, batch =>
        {
            for (int lane = 0; lane < part.Cells.CellsOf(batch).Length; lane++)
            {
                (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
                for (int point = 0; point < samples.Length; point++)
                {
                    samples[point] = integral.Values[point * Kernel.Lanes + lane];
                    (low, high) = (Math.Min(low, samples[point]), Math.Max(high, samples[point]));
                }

                (int cell, double bound) = (part.Cells.CellsOf(batch)[lane], high + Overshoot * (high - low));
                best.IsUndefined |= double.IsNaN(high);
                if (high > best.Height)
                    best.Offer(high, cell, part.Cells.Facet, lattice.Points[Array.IndexOf(samples, high)]);
                if (!(bound > best.Height))
                    continue;
                candidates.Enqueue(new(cell, part.Cells.Facet, value, lattice, [.. samples]), bound);
                if (candidates.Count > MostClimbed)
                    candidates.Dequeue();
            }
        });
    }

    private static unsafe void Polish(Domain domain, Candidate candidate, double[] top, State state, Highest best)
    {
        var cell = new CellSet(domain.Space, [candidate.Cell], candidate.Facet);
        double[] ValuesAt(params double[][] points)
        {
            Integral integral = domain.Forms.Values(cell, Tabulation.At(points), [candidate.Value]);
            var values = new double[points.Length];
            integral.ForEachBatch(state, _ =>
            {
                for (int point = 0; point < values.Length; point++)
                {
                    values[point] = integral.Values[point * Kernel.Lanes];
                    best.Offer(values[point], candidate.Cell, candidate.Facet, points[point]);
                }
            });
            return values;
        }

        foreach (double radius in Radii)
        {
            // The simplex in which no coordinate is more than the radius below the top's.
            double[] least = Array.ConvertAll(top, coordinate => Math.Max(0, coordinate - radius));
            double size = 1 - least.Sum();
            double[] InCell(double[] point) => [.. least.Zip(point, (low, coordinate) => low + size * coordinate)];
            double[] samples = ValuesAt(Array.ConvertAll(candidate.Lattice.Points, InCell));
            top = InCell(candidate.Lattice.Climb(samples).Point);
        }

        ValuesAt(top);
    }

    // A rank's highest sample so far.
    private sealed class Highest
    {
        public double Height { get; private set; } = double.NegativeInfinity;

        public int Cell { get; private set; } = -1;

        public int Facet { get; private set; }

        public double[] Point { get; private set; } = [];

        public bool IsUndefined { get; set; }

        public void Offer(double height, int cell, int facet, double[] point)
        {
            if (height > Height)
                (Height, Cell, Facet, Point) = (height, cell, facet, point);
        }
    }

    private sealed record Candidate(int Cell, int Facet, Node Value, Lattice Lattice, double[] Samples);
}
