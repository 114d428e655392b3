using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Quantities;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Studies;

/// <summary>Decides whether an unknown's potential energy joins the functional.</summary>
internal static class EnergyChoice
{
    // Beyond this, which is a Poisson's ratio of 0.499 in 3D, least squares alone locks less and is as quick.
    private const double MostContrast = 1000;

    // Order 1 locks from a Poisson's ratio of 0.43 on.
    private const double MostContrastOfOrderOne = 10;

    // The displacement is held while the stress is found, so a heavy balance costs it nothing, and the stress is then in
    // equilibrium.
    private const double WeightOfBalance = 1024;

    /// <summary>Collective. The scales of an unknown with an energy.</summary>
    /// <param name="model">With the scales of a stocky domain.</param>
    /// <param name="space">On the first mesh.</param>
    /// <param name="unknown">The unknown.</param>
    /// <param name="measure">Gives the scales of the softest mode.</param>
    public static DomainScales Scales(Model model, Space space, Unknown unknown, Func<DomainScales> measure)
    {
        // The loads on a free body balance only as well as they are integrated, and RT cannot hold the balance around an axis.
        bool canBalance = model.FreeMotions.Count == 0 && !model.Symbols.IsAxisymmetric;
        var stocky = DomainScales.Provisional(model.Scales[unknown.Index].Length);
        DomainScales scales = canBalance ? SoftestMode.OfOutline(space.Mesh, stocky) : measure();
        return scales with
        {
            FriedrichsSquared = Math.Max(scales.FriedrichsSquared, canBalance ? WeightOfBalance * stocky.FriedrichsSquared : 0),
        };
    }

    /// <summary>Collective. The largest modulus at the first guess, or 0 if the unknown has no energy that serves.</summary>
    public static double Modulus(Model model, Space space, Unknown unknown, TimeLevel time)
    {
        bool DependsOnIt(Material material, Formula constant) =>
            Graph.DependsOn(material.Evaluate(unknown, constant).Entries, model.Symbols.Current.Of(unknown.Fields));
        if (unknown.Declaration.Energy is not { } energy
            || model.Materials.Any(material => energy.Constants.Any(constant => DependsOnIt(material, constant))))
            return 0;
        var domain = new Lazy<Domain>(() => new Domain(space, new Forms(model)));
        double Largest(Formula formula, double sign)
        {
            Node Value(Material material) => sign * material.Start.At(material.Evaluate(unknown, formula)[0]);
            return model.Materials.All(material => Value(material).IsConstant)
                ? model.Materials.Max(material => Value(material).Value)
                : Maximum.Of(domain.Value, domain.Value.Regions, Value, new State([], time));
        }

        double modulus = Largest(energy.Modulus, 1);
        bool isStiffEverywhere = double.IsFinite(modulus) && Largest(energy.Modulus, -1) < 0;
        return isStiffEverywhere
            && Largest(energy.Contrast, 1) <= (space.Order == 1 ? MostContrastOfOrderOne : MostContrast) ? modulus : 0;
    }
}
