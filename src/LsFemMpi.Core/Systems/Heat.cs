using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>Heat conduction: div q = source, with Fourier's law q = -κ ∇T.</summary>
internal static class Heat
{
    public static SystemDefinition Define(SystemContext context)
    {
        (string u, string sigma, string f) = context.IsInList ? ("T", "q", "source") : ("u", "sigma", "f");
        bool stores = context.HasTime && context.Given.Contains("capacity");
        return new SystemDefinition
        {
            Fields = [new(u, sigma)],
            Options = ["axisymmetric"],
            Parameters =
            [
                new("kappa", "1", ParameterShape.ScalarOrMatrix, Above: 0),
                new(f, "0"),
                .. stores ? [new("capacity", null, Above: 0)] : Array.Empty<Parameter>(),
                .. context.OmegaParameter,
            ],
            Equations =
            [
                new($"div({sigma}) = {f}" + (stores ? $" - capacity*({u} - {u}_old)/dt" : ""), context.Omega),
                new($"{sigma} = -kappa*grad({u})", context.Omega is null ? null : (Formula)"1"),
            ],
        };
    }
}
