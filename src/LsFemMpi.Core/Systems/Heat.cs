namespace LsFemMpi.Systems;

/// <summary>Heat conduction, with sigma the heat flux.</summary>
internal static class Heat
{
    public static SystemDefinition Define(SystemContext context)
    {
        bool stores = context.HasTime && context.Given.Contains("capacity");
        return new SystemDefinition
        {
            Parameters =
            [
                new("kappa", "1", ParameterShape.ScalarOrMatrix, Above: 0),
                new("f", "0"),
                .. stores ? [new("capacity", null, Above: 0)] : Array.Empty<Parameter>(),
                .. context.OmegaParameter,
            ],
            Equations =
            [
                new(stores ? "div(sigma) = f - capacity*(u - u_old)/dt" : "div(sigma) = f", context.Omega()),
                new("sigma = -kappa*grad(u)"),
            ],
            Law = "-kappa*grad(u)",
        };
    }
}
