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
    // Beyond this, which is a Poisson's ratio of 0.48 in 3D, least squares alone locks less and takes fewer steps.
    private const double MostContrast = 40;

    // The displacement is held while the stress is found, so a heavy balance costs it nothing, and the stress is then in
    // equilibrium. The loads on a free body balance only as well as they are integrated.
    private const double WeightOfBalance = 1024;

    /// <summary>Collective. The scales of an unknown with an energy, from those of a stocky domain.</summary>
    /// <remarks>Order 1 locks in bending. Its stress cannot hold the moment, and needs Korn's constant to show that.</remarks>
    public static DomainScales Scales(Model model, Space space, DomainScales plain) => plain with
    {
        FriedrichsSquared = plain.FriedrichsSquared * (model.FreeMotions.Count == 0 ? WeightOfBalance : 1),
        Korn = space.Order == 1 ? SoftestMode.OfOutline(space.Mesh, plain).Korn : 1,
    };

    /// <summary>Collective. The largest modulus at the first guess, or 0 if the unknown has no energy that serves.</summary>
    public static double Modulus(Model model, Space space, Unknown unknown, TimeLevel time)
    {
        if (unknown.Declaration.Energy is not { } energy || model.Materials.Any(material => Graph.DependsOn(
                energy.Constants.SelectMany(constant => material.Evaluate(unknown, constant).Entries), model.Symbols.Current.Of(unknown.Fields))))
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
        return double.IsFinite(modulus) && Largest(energy.Modulus, -1) < 0 && Largest(energy.Contrast, 1) <= MostContrast ? modulus : 0;
    }
}
