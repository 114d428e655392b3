using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Spaces;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace LsFemMpi.Solvers;

/// <summary>Makes each balance law hold over the whole body, so that the reactions balance the loads.</summary>
/// <remarks>
/// Least squares gives up a little of a balance for its law. With g = ∫ (div σ - source) dx, the minimiser of F under g = 0 lies
/// along (R'ᵀR')⁻¹ g' from the free one (Lagrange's rule), which costs a rough solve for each component that is out of balance.
/// The friction on a sliding face is cancelled likewise, since it would shift load from one support to another.
/// </remarks>
internal static class Conservation
{
    // Of the loads.
    private const double Tolerance = 1e-4;

    // No balance is bought for more than this times F. That happens where the loads themselves do not quite balance.
    private const double MostRise = 4;
    private const int MostRounds = 8;
    private const double Rough = 0.1;

    /// <summary>Collective. With weights of the user's, the minimiser is what was asked for, and stays.</summary>
    public static Level Enforce(Level solved, Domain domain, Stages stages)
    {
        Law[] laws = solved.Estimate!.Functional <= solved.Estimate.Floor ? [] : [.. LawsOf(domain)];
        (Level level, List<Lever> used, HashSet<int> tried, HashSet<GaussNewton> linearized) = (solved, [], [], []);
        for (int round = 0; round < MostRounds && laws.Length > 0; round++)
        {
            double[] defects = Array.ConvertAll(laws, law =>
                domain.Integrate(law.Parts, 1, material => [law.Defect(material)], level.State, more: 2)[0]);
            double[] loads = Loads(domain, laws, level.State);
            int[] broken = [.. Enumerable.Range(0, laws.Length).Where(law => Math.Abs(defects[law]) > Tolerance * loads[law])];
            foreach (int law in broken.Where(tried.Add))
            {
                GaussNewton newton = stages.For(laws[law].Unknown.Flux!);
                if (linearized.Add(newton))
                    newton.Linearize(solved.State);
                double[] gradient = domain.Differentiate(laws[law].Parts, laws[law].Defect, solved.State);
                if (Follows(domain.Space, gradient, used))
                    continue;
                double[] direction = newton.Response(gradient, energy => Rough * energy);
                double rise = defects[law] * defects[law] / Product(domain.Space, gradient, direction);
                if (rise >= 0 && rise < MostRise * solved.Estimate.Minimized)
                    used.Add(new Lever(law, gradient, direction));
            }

            if (!used.Exists(each => broken.Contains(each.Law)))
                break;
            level = round == 0 ? solved.Copy() : level;
            Vector<double> amounts = DenseMatrix
                .Create(used.Count, used.Count, (i, j) => Product(domain.Space, used[i].Gradient, used[j].Direction))
                .Solve(new DenseVector([.. used.Select(each => defects[each.Law])]));
            for (int index = 0; index < used.Count; index++)
                Vectors.Add(level.State.Current, -amounts[index], used[index].Direction);
        }

        return level;
    }

    // A body of revolution has no radial balance.
    private static IEnumerable<Law> LawsOf(Domain domain)
    {
        Model model = domain.Model;
        bool Has(Unknown unknown) => model.Materials.All(material => Balance.Defect(material, unknown) is not null);
        foreach (Unknown unknown in model.Unknowns.Where(unknown => model.HasAutomaticWeights(unknown) && Has(unknown)))
        {
            BoundaryCondition[] faces = [.. model.Conditions.Where(its => its.Unknown == unknown && its.SoftMisfit is not [])];
            int first = model.Symbols.IsAxisymmetric && unknown.Components > 1 ? 1 : 0;
            foreach (int component in Enumerable.Range(first, unknown.Components - first))
            {
                yield return new Law(unknown, component, domain.Regions, material =>
                    Balance.Defect(material, unknown)![component]);
                foreach (BoundaryCondition face in faces)
                    yield return new Law(unknown, component, domain.FacetsOf(face), _ => face.SoftMisfit[component]);
            }
        }
    }

    // On a flat face, one component of the friction follows from the others.
    private static bool Follows(Space space, double[] gradient, List<Lever> used)
    {
        double[][] all = [.. used.Select(each => each.Gradient), gradient];
        Matrix<double> gram = DenseMatrix.Create(all.Length, all.Length, (i, j) => Product(space, all[i], all[j]));
        Matrix<double> cosines = gram.MapIndexed((i, j, product) => product / Math.Sqrt(gram[i, i] * gram[j, j]));
        return !(1 / cosines.Inverse()[used.Count, used.Count] > 1e-6);
    }

    // For each law, the largest resultant on a boundary, in any component of its unknown.
    private static double[] Loads(Domain domain, Law[] laws, State state)
    {
        Node[] traces = Array.ConvertAll(laws, law => domain.Model.Symbols.Trace(law.Unknown.Flux!, law.Component));
        double[][] resultants =
            [.. domain.Model.Physics.Boundaries
                .Select((_, group) => domain.Integrate(domain.FacetsOf(group), laws.Length, _ => traces, state))];
        return Array.ConvertAll(laws, law => resultants
            .SelectMany(ofGroup => ofGroup.Where((_, index) => laws[index].Unknown == law.Unknown)).Select(Math.Abs)
            .DefaultIfEmpty().Max());
    }

    private static double Product(Space space, double[] first, double[] second) =>
        space.World.Sum(Vectors.Dot(first.AsSpan(0, space.OwnedSize), second));

    // The integral of Defect over Parts should vanish.
    private sealed record Law(Unknown Unknown, int Component, IReadOnlyList<Part> Parts, Func<Material, Node> Defect);

    private sealed record Lever(int Law, double[] Gradient, double[] Direction);
}
