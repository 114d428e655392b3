using LsFemMpi.Elements;
using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Refuses loads that would set a free body moving: ∫ g·z ds must equal ∫ source·z dx for each free motion z.</summary>
internal static class LoadBalance
{
    // Of the sum of the loads' sizes. Rounded data and a meshed curve miss by less.
    private const double Loosest = 1e-3;

    /// <summary>Collective.</summary>
    /// <param name="domain">The domain.</param>
    /// <param name="state">The time, and the fields at which the loads are taken.</param>
    /// <param name="tolerance">The run's relative tolerance, if it has one. The imbalance stays in the estimator.</param>
    /// <exception cref="InputException">They do not balance.</exception>
    public static void Require(Domain domain, State state, double? tolerance)
    {
        Model model = domain.Model;
        foreach (RigidMotion motion in model.FreeMotions)
        {
            (Unknown unknown, DomainScales scales) = (model.Unknowns[motion.Unknown], model.Scales[motion.Unknown]);
            (double resultant, double size) = Work(domain, state, motion, more: 8);
            double share = Math.Min(Loosest, 0.1 * (tolerance ?? 1) * scales.Length / Math.Sqrt(scales.FriedrichsSquared));

            // Two rules tell how well rough data are integrated.
            if (!(Math.Abs(resultant) > share * size + 3 * Math.Abs(resultant - Work(domain, state, motion, more: 0).Resultant)))
                continue;
            if (HasNarrowLoads(domain, state, unknown, Math.Abs(resultant) / size))
                continue;
            string time = state.Time.IsSteady ? "" : $" at t = {state.Time.Time:G6}";
            throw Uniqueness.PlaceOf(model).Error($"nothing holds {unknown.Name} fully, and the loads do not balance{time}: "
                + $"{Resultant(domain, state, motion)}. {Uniqueness.Remedy(unknown)}, or balance the loads.");
        }
    }

    // Whether the finest rule misses so much of some loads that they may balance after all.
    private static bool HasNarrowLoads(Domain domain, State state, Unknown unknown, double imbalance)
    {
        Model model = domain.Model;
        Node[] loads = Graph.Reachable(model.Materials.Select(material => Balance.Source(material, unknown)!)
            .Concat(model.Conditions.Where(its => its.Unknown == unknown).Select(its => its.Fluxes))
            .SelectMany(load => Counted(model, load)));
        return GivenData.Of(model, state)
            .Where(data => !data.IsInitial && data.Features.Any(feature => loads.Contains(feature.Node)))
            .Select(data => new QuadratureCheck(
                domain, data, state.Time, new RoughRegion(domain, data, state.Time).Cells, Quadrature.HighestDegree))
            .Any(check => check.FirstMissedBy(imbalance / 4) is not null);
    }

    // A body of revolution has no radial resultant, and its hoop stress is no load.
    private static Node[] Counted(Model model, Node[] load) =>
        model.Symbols.IsAxisymmetric && load.Length > 1 ? [model.Symbols.Graph.Zero, load[1]] : load;

    private static string Resultant(Domain domain, State state, RigidMotion motion)
    {
        string Along(int count, Func<double[], RigidMotion> unit, int first = 0)
        {
            (double Resultant, double Size)[] works = [.. Enumerable.Range(first, count - first).Select(axis =>
                Work(domain, state, unit([.. Enumerable.Range(0, count).Select(each => each == axis ? 1.0 : 0)]), more: 8))];
            double[] values = Array.ConvertAll(works, work => Math.Abs(work.Resultant) > 1e-10 * work.Size ? work.Resultant : 0);
            return values.Length == 1 ? $"{values[0]:G6}" : PointFunction.Describe(values);
        }

        int components = motion.Translation.Length;
        bool isRing = components > 1 && domain.Model.Symbols.IsAxisymmetric;
        string force = Along(components, shift => motion with { Translation = shift, Rotation = new double[3] }, isRing ? 1 : 0);
        if (components == 1)
            return $"their resultant, the outward flux less the sources, is {force}";
        string moment =
            Along(3, turn => motion with { Translation = new double[components], Rotation = turn }, components == 2 ? 2 : 0);
        return isRing
            ? $"their resultant along the axis is {force}"
            : $"their resultant is the force {force} and the moment {moment} about {PointFunction.Describe(motion.Centre)}";
    }

    private static (double Resultant, double Size) Work(Domain domain, State state, RigidMotion motion, int more)
    {
        Model model = domain.Model;
        (Unknown unknown, Tensor along) = (model.Unknowns[motion.Unknown], Tensor.Vector(motion.In(model.Symbols)));
        Node[] Integrands(Node[] load)
        {
            Tensor counted = Tensor.Vector(Counted(model, load));
            return [counted.Inner(along), counted.Norm() * along.Norm()];
        }

        double[] inCells =
            domain.Integrate(domain.Regions, 2, material => Integrands(Balance.Source(material, unknown)!), state, more);
        (double resultant, double size) = (-inCells[0], inCells[1]);
        var patches = model.BoundaryPatches(domain.Space.Mesh, unknown).ToLookup(patch => patch.Condition);
        foreach (BoundaryCondition condition in model.Conditions
            .Where(each => each.Unknown == unknown && !each.Fluxes.All(flux => flux.IsZero)))
        {
            IEnumerable<Part> parts = patches[condition]
                .SelectMany(patch => domain.Parts(condition.Material, patch.Cells, patch.Facet));
            double[] onFacets = domain.Integrate(parts, 2, _ => Integrands(condition.Fluxes), state, more);
            (resultant, size) = (resultant + onFacets[0], size + onFacets[1]);
        }

        return (resultant, size);
    }
}
