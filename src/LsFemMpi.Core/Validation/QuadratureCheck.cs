using LsFemMpi.Elements;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Compares the integrals by some rules of some data over rough cells with those of a subdivision.</summary>
internal sealed class QuadratureCheck
{
    // With more rough cells than this, the pieces need not be halved once more: their errors average out.
    private const int Few = 100;

    private readonly Domain domain;
    private readonly GivenData data;
    private readonly TimeLevel time;
    private readonly int[] degrees;
    private readonly double[] values;

    // For each function f: the sums over the rough cells of the worst rule's error, and of ∫ |f - its mean on the cell|.
    private readonly double[] errors;
    private readonly double[] variations;
    private readonly Miss[] worst;

    // By Key, those means.
    private readonly Dictionary<long, double[]> cellMeans = [];

    /// <summary>Collective.</summary>
    public QuadratureCheck(Domain domain, GivenData data, TimeLevel time, RoughCell[] cells, params int[] degrees)
    {
        (this.domain, this.data, this.time, this.degrees, Mesh mesh) = (domain, data, time, degrees, domain.Space.Mesh);
        (values, errors, variations) = (new double[data.Tape.Length], new double[Count], new double[Count]);
        worst = Array.ConvertAll(data.Functions, _ => new Miss(0, []));
        double all = mesh.World.Sum((long)cells.Length);
        var pieces = new Subdivision(data, mesh, time) { RoughCells = Array.ConvertAll(data.Features, _ => all) };
        foreach (RoughCell cell in cells)
        {
            pieces.Enter(cell.Cell, cell.Facet);
            pieces.Divide(more: all < Few ? 1 : 0);
            Compare(new CellPoints(mesh, cell.Cell, cell.Facet, time), pieces);
        }

        mesh.World.Sum(errors);
        mesh.World.Sum(variations);
    }

    private int Count => data.Functions.Length;

    /// <summary>Collective. This rank's worst cell, if the errors of some function f exceed a share of ∫ |f - mean|.</summary>
    public Miss? FirstMissedBy(double share)
    {
        if (!errors.Where((error, function) => error > share * variations[function]).Any())
            return null;
        double[] totals = OverAllCells(null), between = OverAllCells([.. totals.Select(total => total / totals[^1])]);
        return worst.Where((_, index) => errors[index] > share * (variations[index] + between[index])).FirstOrDefault();
    }

    private static long Key(int cell, int facet) => 8L * cell + facet;

    private double[] MeansBy(int degree, CellPoints where)
    {
        (Quadrature rule, double[] means) = (Tabulation.Of(where.Mesh.Dimension, degree, where.Facet).Rule, new double[Count]);
        for (int point = 0; point < rule.Count; point++)
        {
            where.Evaluate(data.Tape, rule.Points[point], values);
            for (int function = 0; function < Count; function++)
                means[function] += rule.Weights[point] * ValueOf(function);
        }

        return means;
    }

    private void Compare(CellPoints where, Subdivision pieces)
    {
        double[][] sampled = Array.ConvertAll(degrees, degree => MeansBy(degree, where));
        double[] means = cellMeans[Key(where.Cell, where.Facet)] = new double[Count], samples = new double[pieces.Count * Count];
        for (int point = 0; point < pieces.Count; point++)
        {
            where.Evaluate(data.Tape, pieces.Point(point), values);
            for (int function = 0; function < Count; function++)
                means[function] += pieces.Weight(point) * (samples[point * Count + function] = ValueOf(function));
        }

        double measure = Patch.Measure(where.Mesh, where.Cell, where.Facet);
        for (int function = 0; function < Count; function++)
        {
            (int peak, double highest) = (0, 0);
            for (int point = 0; point < pieces.Count; point++)
            {
                double deviation = Math.Abs(samples[point * Count + function] - means[function]);
                variations[function] += measure * pieces.Weight(point) * deviation;
                (peak, highest) = deviation > highest ? (point, deviation) : (peak, highest);
            }

            // Round-off makes no error of a constant.
            double error = 0;
            foreach (double[] byRule in sampled)
                error =
                    Math.Max(error, measure * (Math.Abs(byRule[function] - means[function]) - 1e-10 * Math.Abs(means[function])));
            errors[function] += error;
            if (error <= worst[function].Error)
                continue;
            worst[function] = new Miss(error, new double[where.Mesh.Dimension]);
            Patch.Position(where.Mesh, where.Cell, pieces.Point(peak), worst[function].Point);
        }
    }

    // Collective. The integral of each function, or of its cell means' distance from a mean, and then the measure.
    private double[] OverAllCells(double[]? means)
    {
        (Mesh mesh, double[] totals) = (domain.Space.Mesh, new double[Count + 1]);
        foreach (CellSet set in RoughRegion.SetsOf(domain, data))
        {
            double share = 1.0 / (set.Facet == Patch.WholeCell ? mesh.Corners : mesh.Dimension);
            double[] centre = [.. Enumerable.Range(0, mesh.Corners).Select(corner => corner == set.Facet ? 0 : share)];
            foreach (int cell in set.Cells)
            {
                double measure = Patch.Measure(mesh, cell, set.Facet);
                if (!cellMeans.TryGetValue(Key(cell, set.Facet), out double[]? known))
                    new CellPoints(mesh, cell, set.Facet, time).Evaluate(data.Tape, centre, values);
                totals[^1] += measure;
                for (int function = 0; function < Count; function++)
                {
                    double mean = known?[function] ?? ValueOf(function);
                    totals[function] += measure * (means is null ? mean : Math.Abs(mean - means[function]));
                }
            }
        }

        mesh.World.Sum(totals);
        return totals;
    }

    // A branch that is not taken may be undefined.
    private double ValueOf(int function) => values[data.Functions[function]] is var value && double.IsFinite(value) ? value : 0;

    /// <summary>The error on one cell, and where the function lies furthest from its mean there.</summary>
    public sealed record Miss(double Error, double[] Point);
}
