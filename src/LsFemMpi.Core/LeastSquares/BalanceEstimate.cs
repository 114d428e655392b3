using System.Runtime.InteropServices;
using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>A balance's residual on one cell.</summary>
/// <param name="Measure">The cell's.</param>
/// <param name="Weight">The mean of its weight in F.</param>
/// <param name="WeightPerArea">The mean of <see cref="Residual.WeightPerArea"/>.</param>
/// <param name="Mean">What F makes of its mean.</param>
/// <param name="Oscillation">What F makes of the rest.</param>
internal readonly record struct CellResidual(
    double Measure, double Weight, double WeightPerArea, double Mean, double Oscillation);

/// <summary>Measures one unknown's balance residuals r by what they do to the solution, which is their norm in H⁻¹.</summary>
/// <remarks>
/// F weights all of r by the squared reach R². Only its cell means act that far. The rest, which is the part of the source that
/// div σ cannot hold, acts over h/(πk) (Payne and Weinberger, 1960). Where a source is rough, the rule of the solve misses the
/// means. Those cells are integrated again in parts, and what was missed is measured by <see cref="DualNorm"/>.
/// </remarks>
/// <param name="domain">The level's domain.</param>
/// <param name="unknown">The unknown.</param>
internal sealed class BalanceEstimate(Domain domain, Unknown unknown)
{
    private const int Lanes = Kernel.Lanes;

    // Means that may have been missed are looked into if they add this share to the squared estimator.
    private const double Noticeable = 0.1;

    // The integrals over a cell of 1, of the weight w, of the weight per area, and of w |r|². Those of w r follow.
    private const int Fixed = 4;

    private readonly Mesh mesh = domain.Space.Mesh;
    private readonly double[] measures = new double[domain.Space.Mesh.CellCount];
    private readonly double[] shares = new double[domain.Space.Mesh.CellCount];

    // By term and balance, each cell's residual.
    private readonly Dictionary<(FunctionalTerm Term, Residual Balance), List<(int Cell, CellResidual Residual)>> doubted = [];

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
    public void Add(FunctionalTerm term, Residual balance, ReadOnlySpan<int> cells, ReadOnlySpan<double> integrals)
    {
        List<(int, CellResidual)>? list = null;
        for (int lane = 0; lane < cells.Length; lane++)
        {
            (int cell, CellResidual residual) = (cells[lane], Read(integrals, lane));
            double acting = Acting(cell, residual);
            (measures[cell], InFull) = (residual.Measure, InFull + residual.Mean + residual.Oscillation);
            shares[cell] += residual.Mean + acting;
            if (Doubt(residual) <= Noticeable * acting)
                continue;
            list ??= CollectionsMarshal.GetValueRefOrAddDefault(doubted, (term, balance), out _) ??= [];
            list.Add((cell, residual));
        }
    }

    /// <summary>Collective. Adds each cell's share, times a weight, to the indicators. Returns this rank's sum.</summary>
    /// <param name="state">The solution.</param>
    /// <param name="degree">That of the estimator's rule.</param>
    /// <param name="others">This rank's sum of the unknown's other residuals.</param>
    /// <param name="indicators">Takes the shares.</param>
    /// <param name="weight">That of the unknown.</param>
    public double Finish(State state, int degree, double others, double[] indicators, double weight)
    {
        (double doubt, double inDoubt) = (0, 0);
        foreach ((_, CellResidual residual) in doubted.Values.SelectMany(list => list))
            (doubt, inDoubt) = (doubt + Doubt(residual), inDoubt + residual.Mean);
        double[] totals = [doubt, others + shares.Sum() - inDoubt, mesh.CellCount];
        mesh.World.Sum(totals);
        if (totals[0] > Noticeable * totals[1])
            LookAgain(state, degree, Noticeable * totals[1] / totals[2]);
        Vectors.Add(indicators, weight, shares);
        return shares.Sum();
    }

    // A mean may be a miss of the quadrature as far as it is below the oscillation.
    private static double Doubt(CellResidual residual) => Math.Min(residual.Mean, residual.Oscillation);

    private static CellResidual Read(ReadOnlySpan<double> integrals, int lane)
    {
        (double measure, double weight, double mean) = (integrals[lane], integrals[Lanes + lane], 0);
        for (int slot = Fixed * Lanes + lane; slot < integrals.Length; slot += Lanes)
            mean += integrals[slot] / weight * integrals[slot];
        return new(
            measure, weight / measure, integrals[2 * Lanes + lane] / measure, mean,
                Math.Max(0, integrals[3 * Lanes + lane] - mean));
    }

    private double Acting(int cell, CellResidual residual)
    {
        double waves = Math.PI * domain.Space.Order;
        return residual.Oscillation
            * Math.Min(1, residual.WeightPerArea / residual.Weight * mesh.SquaredDiameter(cell) / (waves * waves));
    }

    // Collective. Replaces the shares of the cells with more than some doubt.
    private void LookAgain(State state, int degree, double least)
    {
        DomainScales scales = domain.Model.Scales[unknown.Index];
        double squaredReach = scales.SoftestSquared ?? scales.FriedrichsSquared * (scales.Conductivities?.Floating ?? 1);
        var norm = new DualNorm(mesh, measures, unknown.Components, squaredReach);
        var missed = new double[mesh.CellCount];
        foreach (((FunctionalTerm term, Residual balance), List<(int Cell, CellResidual Residual)> list) in doubted)
        {
            list.RemoveAll(each => Doubt(each.Residual) <= least);
            if (list.Count == 0)
                continue;
            list.ForEach(each => shares[each.Cell] -= each.Residual.Mean + Acting(each.Cell, each.Residual));
            var cells = new CellSet(domain.Space, [.. list.Select(each => each.Cell)], Patch.WholeCell);
            Node[] integrands = Integrands(domain.Model.Symbols, balance);
            Integral integral = domain.Forms.Values(cells, CompositeRule.Of(term.Tabulation(degree)), integrands);
            int first = term.Form.Balances.Where(each => each.Unknown == unknown).TakeWhile(each => each != balance)
                .Sum(each => each.Entries.Length);
            integral.ForEachBatch(state, batch =>
            {
                ReadOnlySpan<double> integrals = integral.Sums(0, integrands.Length);
                foreach ((int lane, int cell) in cells.CellsOf(batch).ToArray().Index())
                {
                    CellResidual residual = Read(integrals, lane);
                    (shares[cell], missed[cell]) =
                        (Math.Max(0, shares[cell]) + Acting(cell, residual), missed[cell] + residual.Mean);
                    for (int row = 0; row < balance.Entries.Length; row++)
                    {
                        double mean = integrals[(Fixed + row) * Lanes + lane] / integrals[Lanes + lane];
                        norm.Add(cell, (first + row) % unknown.Components, mean, residual);
                    }
                }
            });
        }

        Vectors.Add(shares, double.MinNumber(1, norm.Total() / mesh.World.Sum(missed.Sum())), missed);
    }
}
