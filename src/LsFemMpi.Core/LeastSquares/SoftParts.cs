using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Makes the estimator of a solid of several materials see the energy of its soft parts.</summary>
/// <remarks>
/// F measures stresses, so that a soft part does not hide a stiff one. But an error of stress has the more energy, the softer
/// the material. So where the modulus M is below the mean M₀ that carries the stress, an error counts M₀/M times.
/// </remarks>
internal static class SoftParts
{
    /// <summary>Collective. Adds that to the indicators, times a weight.</summary>
    /// <returns>What this rank adds to the squared estimator, and to the integral of the squared error.</returns>
    public static (double Functional, double Error) Add(
        Domain domain, Unknown unknown, State state, Func<Material, Node> error, double[] indicators, double weight)
    {
        (Model model, Symbols symbols) = (domain.Model, domain.Model.Symbols);
        if (unknown.Declaration.Energy is not { } energy)
            return default;
        Node Modulus(Material material) => material.Start.At(material.Evaluate(unknown, energy.Modulus)[0]);
        if (model.Materials.All(material => Modulus(material).IsConstant && Modulus(material) == Modulus(model.Materials[0])))
            return default;
        Node stress = symbols.SumOfSquares(symbols.Current[unknown.Flux!].Values);
        double[] sizes = domain.Integrate(domain.Regions, 2, material => [stress, stress / Modulus(material)], state);
        if (!double.IsNormal(sizes[0] / sizes[1]))
            return default;

        // M₀ travels as the load, so that it needs no new kernel.
        (var shares, double[] ofError) = (new double[indicators.Length], [0]);
        foreach (FunctionalTerm term in domain.Terms.Where(term => !term.IsOnBoundary && !term.InTheMean))
        {
            Node more = symbols.Graph.Max(symbols.Graph.Zero, symbols.Load / Modulus(term.Material) - 1);
            Node[] densities = [more * term.Form.Density(unknown), more * error(term.Material) * symbols.Measure];
            domain.Forms.Values(term.Cells, term.Tabulation(2 * domain.Space.Order), densities)
                .AddSums(state with { Load = sizes[0] / sizes[1] }, shares, ofError);
        }

        Vectors.Add(indicators, weight, shares);
        return (shares.Sum(), ofError[0]);
    }
}
