using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Measures one unknown's balance residuals r by what they do to the solution, which is their norm in H⁻¹.</summary>
/// <remarks>
/// F weights all of r by the squared reach R². Only its cell means act that far. The rest, which is the part of the source that
/// div σ cannot hold, acts over h/(πk) (Payne and Weinberger, 1960).
/// </remarks>
/// <param name="domain">The level's domain.</param>
/// <param name="unknown">The unknown.</param>
internal sealed class BalanceEstimate(Domain domain, Unknown unknown)
{
    // Sobolev's embedding bounds the norm in H⁻¹ by that in L^p, for p = 6/5. This is p/2.
    private const double Exponent = 0.6;

    // The estimator's rule misses a jump too, so the difference of the two rules is taken this many times, in the square.
    private const double Doubt = 4;

    // The integrals over a cell of 1, of the weight w, of the weight per area, and of w |r|². Those of w r follow.
    private const int Fixed = 4;

    private readonly Mesh mesh = domain.Space.Mesh;
    private readonly double squaredReach = domain.Model.Scales[unknown.Index].FriedrichsSquared;

    // Where a source jumps, the rule of the solve misses its mean on the cells that are cut. That is concentrated, and so acts
    // less far than R. A mean counts as such a miss as far as it is below the cell's oscillation.
    private readonly double[] missed = new double[domain.Space.Mesh.CellCount];
    private readonly double[] sure = new double[domain.Space.Mesh.CellCount];
    private double sumOfPowers;
    private double volume;

    /// <summary>This rank's share of what F makes of the residuals.</summary>
    public double InFull { get; private set; }

    /// <summary>What <see cref="Add"/> needs integrated over each cell.</summary>
    public static Node[] Integrands(Symbols symbols, Residual balance)
    {
        (Node weight, Node[] entries) = (balance.Weight, balance.Damped);
        Node[] densities = [symbols.Graph.One, weight, balance.WeightPerArea!, weight * symbols.SumOfSquares(entries)];
        return [.. densities.Concat(entries.Select(entry => weight * entry)).Select(each => each * symbols.Measure)];
    }

    /// <summary>Takes in the integrals of one residual, by integrand and lane.</summary>
    public void Add(ReadOnlySpan<int> cells, ReadOnlySpan<double> integrals)
    {
        const int Lanes = Kernel.Lanes;
        double perDiameter = 1 / Math.Pow(Math.PI * domain.Space.Order, 2);
        for (int lane = 0; lane < cells.Length; lane++)
        {
            (double measure, double weight, double whole) =
                (integrals[lane], integrals[Lanes + lane], integrals[3 * Lanes + lane]);
            (double mean, double perArea) = (0, integrals[2 * Lanes + lane] / weight);
            for (int slot = Fixed * Lanes + lane; slot < integrals.Length; slot += Lanes)
                mean += integrals[slot] / weight * integrals[slot];
            double oscillation = Math.Max(0, whole - mean), miss = Doubt * Math.Min(mean, oscillation);
            double acting = oscillation * Math.Min(1, perArea * perDiameter * mesh.SquaredDiameter(cells[lane]));

            // Most cells have nothing to gain, and are spared the power.
            miss = miss > 0.01 * acting ? miss : 0;
            sure[cells[lane]] += mean - miss / Doubt + acting;
            missed[cells[lane]] += miss;
            sumOfPowers += miss > 0 ? measure * Math.Pow(miss * perArea * squaredReach / measure, Exponent) : 0;
            (volume, InFull) = (volume + measure * (integrals.Length / Lanes - Fixed) / unknown.Components, InFull + whole);
        }
    }

    /// <summary>Collective. Adds each cell's share, times a weight, to the indicators. Returns this rank's sum.</summary>
    public double Finish(double[] indicators, double weight)
    {
        double[] totals = [sumOfPowers, volume, missed.Sum()];
        mesh.World.Sum(totals);
        double discount = double.MinNumber(1, totals[1] * Math.Pow(totals[0] / totals[1], 1 / Exponent) / totals[2]), sum = 0;
        for (int cell = 0; cell < indicators.Length; cell++)
        {
            double share = sure[cell] + discount * missed[cell];
            (indicators[cell], sum) = (indicators[cell] + weight * share, sum + share);
        }

        return sum;
    }
}
