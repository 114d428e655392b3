using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>Finds how an unknown's <see cref="Conductivity"/> varies over the first mesh.</summary>
internal static class ConductivitySurvey
{
    // The weights stay those of the first guess. At other states they may be off by this ratio from place to place.
    private const double MostDrift = 32;

    /// <summary>Collective. Null, for weight 1, if it is uniform, is indefinite, or owes its pattern to the guess.</summary>
    public static ConductivityRange? Of(Domain domain, Unknown unknown)
    {
        (Model model, Symbols symbols) = (domain.Model, domain.Model.Symbols);
        Conductivity? In(Material material) => material.Weightings[unknown.Index].Conductivity;
        if (model.Materials.Any(material => In(material) is null) || IsUniform(model, unknown, [.. model.Materials.Select(In)!]))
            return null;

        var state = new State([]);
        double[] sums = domain.Integrate(
            domain.Regions,
            2,
            material => [symbols.Graph.One, symbols.Graph.Apply(Operation.Log, In(material)!.OfFlux * In(material)!.Scalar)],
            state);
        double[] largest = Largest(domain, state, material => Extremes(In(material)!));
        (double reference, double most, double least) = (Math.Exp(sums[1] / sums[0]), largest[0], 1 / largest[1]);
        if (!double.IsFinite(sums[1] + largest[..3].Sum()) || largest[3..].Chunk(2).Any(both => both[0] * both[1] > MostDrift))
            return null;

        // Of a wider range, the weights follow the middle.
        double widest = Conductivity.MostContrast(symbols);
        return new(reference, Math.Max(least, Math.Min(most / widest, Math.Sqrt(least * most / widest))), largest[2], widest);
    }

    /// <summary>Whether each region has one conductivity, so that any mesh shows which parts touch.</summary>
    public static bool IsByRegion(Model model, Unknown unknown) => !Graph.DependsOn(
        model.Materials.Select(material => material.Weightings[unknown.Index].Conductivity!.Scalar), model.Symbols.Position);

    private static Node[] Extremes(Conductivity its) =>
    [
        its.Scalar, 1 / its.Scalar, its.Anisotropy,
        .. its.AtOtherStates.SelectMany(other => new[] { other / its.Scalar, its.Scalar / other }),
    ];

    private static bool IsUniform(Model model, Unknown unknown, Conductivity[] all) => IsByRegion(model, unknown)
        && Array.TrueForAll(all, each => each.Scalar == all[0].Scalar && each.Anisotropy == model.Symbols.Graph.One);

    // Over the points of a rule. What is not a number counts as infinite.
    private static unsafe double[] Largest(Domain domain, State state, Func<Material, Node[]> values)
    {
        var largest = new double[values(domain.Model.Materials[0]).Length];
        foreach ((Material material, CellSet cells) in domain.Regions)
        {
            Integral integral = domain.Forms.Values(cells, cells.Rule(2 * domain.Space.Order), values(material));
            integral.ForEachBatch(state, batch =>
            {
                for (int row = 0; row < largest.Length * integral.Points; row++)
                {
                    ref double most = ref largest[row / integral.Points];
                    foreach (double value in new Span<double>(integral.Values + row * Kernel.Lanes, cells.CellsOf(batch).Length))
                        most = Math.Max(most, double.IsNaN(value) ? double.PositiveInfinity : value);
                }
            });
        }

        // A thin layer may lie between them.
        foreach (Material material in domain.Model.Materials.Where(material => material.Data.Features.Length > 0))
            largest = [.. largest.Zip(new RoughRegion(domain, material.Data, default).Largest(values(material)), Math.Max)];
        domain.Space.World.Max(largest);
        return largest;
    }
}
