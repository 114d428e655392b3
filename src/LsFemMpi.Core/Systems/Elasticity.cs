namespace LsFemMpi.Systems;

/// <summary>St Venant-Kirchhoff elasticity, in plane strain in 2D, with sigma the first Piola-Kirchhoff stress.</summary>
internal static class Elasticity
{
    public static SystemDefinition Define(SystemContext context)
    {
        bool byYoung = context.Given.Contains("young") || context.Given.Contains("poisson");
        return new SystemDefinition
        {
            IsVector = true,
            Parameters =
            [
                byYoung ? new("young", null, Above: 0) : new("mu", null, Above: 0),
                byYoung ? new("poisson", null, Above: -1, Below: 0.5) : new("lambda", null),
                new("f", "0", ParameterShape.LikeU),
                .. context.OmegaParameter,
            ],
            Choices = "The material is given either by young and poisson, or by mu and lambda.",
            Terms = new()
            {
                ["shear"] = byYoung ? "young/(2*(1 + poisson))" : "mu",
                ["lame"] = byYoung ? "young*poisson/((1 + poisson)*(1 - 2*poisson))" : "lambda",
                ["F"] = "I + grad(u)",
                ["E"] = "sym(grad(u)) + transpose(grad(u))*grad(u)/2",
                ["piola"] = "F*(2*shear*E + lame*tr(E)*I)",
                ["misfit"] = "sigma - piola",
                ["cauchy"] = "sym(sigma*transpose(F))/det(F)",
                ["out_of_plane"] = "(3 - tr(I))*lame*tr(E)/det(F)",
            },
            Equations = context.Given.Contains("omega")
                ? [new("div(sigma) = -f", "omega"), new("sigma = piola")]
                :
                [
                    new("div(sigma) = -f", Weight: null),

                    // The volumetric part is measured as a strain, so that a nearly incompressible material does not lock.
                    new("misfit = tr(I)*lame/(2*shear + tr(I)*lame) * inner(F, misfit)/inner(F, F) * F"),

                    // The balance of angular momentum. Only its mean on each cell counts, or else sigma would lock.
                    new("skew(sigma*transpose(F)) = 0", "korn", InTheMean: true),
                ],
            Law = "piola",
            IsSolid = true,
            Fields = new()
            {
                ["cauchy_stress"] = "cauchy",
                ["von_mises"] = "sqrt(max(0, 1.5*(inner(cauchy, cauchy) + out_of_plane^2) - (tr(cauchy) + out_of_plane)^2/2))",
            },
        };
    }
}
