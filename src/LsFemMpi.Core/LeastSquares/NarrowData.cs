using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>The data that lie between the points of the estimator's rule, and what they add to the squared estimator.</summary>
/// <param name="Cells">This rank's rough cells.</param>
/// <param name="Unseen">For each unknown, in its own units and over all ranks.</param>
/// <param name="Total">The same with the weights of the unknowns.</param>
/// <param name="Degree">That of the rule.</param>
internal sealed record NarrowData(IReadOnlyList<RoughCell> Cells, double[] Unseen, double Total, int Degree)
{
    // Below this share of the squared estimate, they would change the mesh but not the answer.
    private const double Negligible = 0.05;

    /// <summary>The share of the indicators that the rough cells of all ranks have.</summary>
    public double Share { get; init; }

    /// <summary>Collective. Null if no data are rough anywhere.</summary>
    public static NarrowData? Of(Domain domain, State state, int degree)
    {
        List<RoughCell>? found = null;
        foreach (GivenData data in GivenData.Of(domain.Model, state))
        {
            if (new RoughRegion(domain, data, state.Time) is { IsEmpty: false } region)
                (found ??= []).AddRange(region.Measure(state, degree));
        }

        return found is null ? null : Summed(domain, state, found, degree);
    }

    /// <summary>Collective. The estimate with what its rule has missed. A solution counts as at least as large as that.</summary>
    public Estimate AddTo(Estimate estimate, Communicator world)
    {
        bool Counts(UnknownEstimate its, int index) => Unseen[index] > Negligible * (its.Functional + its.Oscillation)
            && Unseen[index] * estimate.Weights[index] > estimate.Floor;
        if (estimate.Unknowns.Where(Counts).Any())
        {
            AddTo(estimate.Indicators, 1);
            estimate = estimate with { Unknowns = [.. estimate.Unknowns.Select((its, index) => its.With(Unseen[index]))] };
        }

        double onRough = world.Sum(Cells.Select(rough => rough.Cell).Distinct().Sum(cell => estimate.Indicators[cell]));
        return estimate with { Narrow = this with { Share = onRough / (estimate.Functional + estimate.Oscillation) } };
    }

    /// <summary>Adds to some indicators, unless that is negligible against their total. Returns what all ranks added.</summary>
    public double AddUnlessNegligible(double[] indicators, double total) => Total > Negligible * total ? AddTo(indicators, 1) : 0;

    /// <summary>Bounds their effect on a quantity by its adjoint's norm, and adds that to the quantity's indicators.</summary>
    public double AddEffect(double[] indicators, double norm) => Total > 0 ? AddTo(indicators, norm / Math.Sqrt(Total)) : 0;

    private static NarrowData Summed(Domain domain, State state, List<RoughCell> found, int degree)
    {
        (Mesh mesh, int count) = (domain.Space.Mesh, domain.Model.Unknowns.Length);
        double Weight(int unknown) => domain.Model.BalancesUnknowns ? state.Weights[unknown] : 1;
        var sums = new double[2 * count];
        foreach (RoughCell rough in found)
        {
            for (int unknown = 0; unknown < rough.Near.Length; unknown++)
            {
                sums[unknown] += rough.Near[unknown];
                sums[count + unknown] += rough.Load[unknown];
            }
        }

        mesh.World.Sum(sums);
        (double[] unseen, double[] loads, double total) = (sums[..count], sums[count..], 0);
        double volume = Array.Exists(loads, load => load > 0) ? Volume(mesh, domain.Model.Symbols) : 1;
        for (int index = 0; index < found.Count; index++)
        {
            (RoughCell rough, double share) = (found[index], 0);
            for (int unknown = 0; unknown < rough.Near.Length; unknown++)
                share += Weight(unknown) * (rough.Near[unknown] + rough.Load[unknown] * loads[unknown] / volume);
            found[index] = share > 0 ? rough with { Unseen = share } : rough;
        }

        for (int unknown = 0; unknown < count; unknown++)
            total += Weight(unknown) * (unseen[unknown] += loads[unknown] * loads[unknown] / volume);
        return new NarrowData(found, unseen, total, degree);
    }

    // Collective. Roughly, as if all cells were straight.
    private static double Volume(Mesh mesh, Symbols symbols)
    {
        double sum = 0;
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            var map = new CellMap(mesh, cell);
            sum += map.Measure * (symbols.IsAxisymmetric ? Math.Tau * map.Position([1.0 / 3, 1.0 / 3, 1.0 / 3], 0) : 1);
        }

        return mesh.World.Sum(sum);
    }

    private double AddTo(double[] indicators, double factor)
    {
        foreach (RoughCell rough in Cells)
            indicators[rough.Cell] += factor * rough.Unseen;
        return factor * Total;
    }
}
