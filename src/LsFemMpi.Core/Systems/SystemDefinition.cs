namespace LsFemMpi.Systems;

/// <summary>The shape of a system's parameter.</summary>
internal enum ParameterShape
{
    Scalar,
    LikeU,
    ScalarOrMatrix,
}

/// <summary>A parameter of a built-in system.</summary>
/// <param name="Name">Its key under <c>[parameters]</c>.</param>
/// <param name="Default">Its formula when the user gives none; null if it must be given.</param>
/// <param name="Shape">Its shape.</param>
/// <param name="Above">A constant value must be greater than this.</param>
/// <param name="Below">A constant value must be less than this.</param>
internal sealed record Parameter(
    string Name,
    string? Default,
    ParameterShape Shape = ParameterShape.Scalar,
    double Above = double.NegativeInfinity,
    double Below = double.PositiveInfinity)
{
    /// <summary>The bounds in words, for messages.</summary>
    public string Range => double.IsFinite(Below) ? $"between {Above} and {Below}" : $"greater than {Above}";
}

/// <summary>An equation of a built-in system.</summary>
/// <param name="Text"><c>left = right</c>.</param>
/// <param name="Weight">The weight of its squared residual; null to have it chosen from the domain and the material.</param>
/// <param name="InTheMean">Whether only the residual's mean over each cell counts.</param>
internal sealed record Equation(string Text, string? Weight = "1", bool InTheMean = false);

/// <summary>What a built-in system may adapt its equations to.</summary>
/// <param name="Given">The parameters that the user has set.</param>
/// <param name="HasTime">Whether the problem has time steps.</param>
internal sealed record SystemContext(IReadOnlySet<string> Given, bool HasTime)
{
    /// <summary>The weight of a balance law: the user's <c>omega</c>, or null to have it chosen.</summary>
    public string? Omega() => Given.Contains("omega") ? "omega" : null;

    /// <summary>The parameter <c>omega</c>, if it is given.</summary>
    public Parameter[] OmegaParameter => Given.Contains("omega") ? [new("omega", null, Above: 0)] : [];
}

/// <summary>A built-in system: its equations in the formula language, and what it reports.</summary>
internal sealed record SystemDefinition
{
    private static readonly Dictionary<string, Func<SystemContext, SystemDefinition>> BuiltIn = new()
    {
        ["heat"] = Heat.Define,
        ["relu"] = Relu.Define,
        ["elasticity"] = Elasticity.Define,
        ["sea-ice"] = SeaIce.Define,
    };

    public bool IsVector { get; init; }

    public IReadOnlyList<Parameter> Parameters { get; init; } = [];

    /// <summary>For messages: a sentence on the parameters that stand in for each other.</summary>
    public string Choices { get; init; } = "";

    /// <summary>Named sub-expressions, which the user's formulas do not see.</summary>
    public Dictionary<string, string> Terms { get; init; } = [];

    public IReadOnlyList<Equation> Equations { get; init; } = [];

    /// <summary>Sigma as a function of u.</summary>
    public string? Law { get; init; }

    /// <summary>Whether u is a displacement, whose error and softest mode are measured by the strain.</summary>
    public bool IsSolid { get; init; }

    /// <summary>Fields that are written with the solution.</summary>
    public Dictionary<string, string> Fields { get; init; } = [];

    /// <summary>Integrands whose integrals are reported for each level.</summary>
    public Dictionary<string, string> Quantities { get; init; } = [];

    public static SystemDefinition Of(Physics physics, SystemContext context) =>
        physics.Custom is { } custom ? new SystemDefinition { IsVector = custom.IsVector } : BuiltIn[physics.System](context);
}
