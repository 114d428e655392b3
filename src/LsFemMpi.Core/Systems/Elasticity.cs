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
            Terms = new()
            {
                ["shear"] = byYoung ? "young/(2*(1 + poisson))" : "mu",
                ["lame"] = byYoung ? "young*poisson/((1 + poisson)*(1 - 2*poisson))" : "lambda",
                ["F"] = "I + grad(u)",
                ["E"] = "sym(grad(u)) + transpose(grad(u))*grad(u)/2",
                ["piola"] = "F*(2*shear*E + lame*tr(E)*I)",
                ["cauchy"] = "sym(sigma*transpose(F))/det(F)",
                ["out_of_plane"] = "(3 - tr(I))*lame*tr(E)/det(F)",
            },
            Equations = [new("div(sigma) = -f", context.Omega()), new("sigma = piola")],
            Law = "piola",
            ErrorInStrain = true,
            Fields = new()
            {
                ["cauchy_stress"] = "cauchy",
                ["von_mises"] = "sqrt(max(0, 1.5*(inner(cauchy, cauchy) + out_of_plane^2) - (tr(cauchy) + out_of_plane)^2/2))",
            },
        };
    }
}
