using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>
/// An elastic solid: div σ = -f, with σ the first Piola-Kirchhoff stress of one of the <see cref="SolidLaws"/>.
/// </summary>
internal static class Elasticity
{
    private const string Locks = "Slender parts lock with omega given: leave it out, to have the weights chosen.";

    public static SystemDefinition Define(SystemContext context)
    {
        bool byYoung = context.Given.Contains("young") || context.Given.Contains("poisson");
        bool isPapers = context.Omega is not null;
        string balance = context.IsAxisymmetric ? "div(sigma) - [piola33/x, 0] = -f" : "div(sigma) = -f";
        FieldDeclaration field = Displacement.Declare("u", "sigma") with { Law = "piola" };
        StoredEnergy energy = new("2*shear", "contrast", ["shear", "lame", "thermal_strain"]);
        return new SystemDefinition
        {
            Fields = [isPapers ? field with { LockingRemedy = Locks } : field with { Energy = energy }],
            Options = ["law", "plane", "axisymmetric"],
            Parameters =
            [
                byYoung ? new("young", null, Above: 0) : new("mu", null, Above: 0),
                byYoung ? new("poisson", null, Above: -1, Below: 0.5) : new("lambda", null),
                new("f", "0", ParameterShape.Vector),
                new("thermal_strain", "0", Above: -1),
                .. context.OmegaParameter,
            ],
            Choices = "The material is given either by young and poisson, or by mu and lambda.",
            Terms = new(SolidLaws.Terms(context).Concat(StressMeasures.Terms(context.Dimension)))
            {
                ["shear"] = byYoung ? "young/(2*(1 + poisson))" : "mu",
                ["lame"] = byYoung ? "young*poisson/((1 + poisson)*(1 - 2*poisson))" : "lambda",
                ["contrast"] = "1 + tr(I)*in_plane_lame/(2*shear)",
                ["misfit"] = "sigma - piola",
                ["volumetric"] = "inner(G, misfit)/inner(G, G) * G",
            },
            Offered = ["stress", "out_of_plane_stress", .. StressMeasures.Names],
            Equations = isPapers ? [new(balance, context.Omega), new("sigma = piola", "1")]
                // The misfit in the norm of the compliance, which is that of the energy (Prager and Synge, 1947).
                : context.UsesEnergy ? [new(balance), new("misfit = (1 - 1/sqrt(contrast))*volumetric", "1")]
                :
                [
                    new(balance),
                    // The volumetric part is measured as a strain, so that a nearly incompressible material does not lock.
                    new("misfit = (1 - 1/contrast)*volumetric", "1"),
                    // The balance of angular momentum. Only its mean on each cell counts, or else sigma would lock.
                    new("skew(sigma*transpose(F)) = 0", InTheMean: true),
                ],
            Titles = new() { ["von_mises"] = "Von Mises stress" },
            Checks = [Displacement.NotInverted("F")],
            Arrays =
                new(StressMeasures.Names.ToDictionary(name => name, Formula (name) => name)) { ["cauchy_stress"] = "stress" },
        };
    }
}
