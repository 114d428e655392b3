using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>What a built-in system may adapt its equations to.</summary>
/// <param name="Given">The parameters that the user has set.</param>
/// <param name="HasTime">Whether the problem has time steps.</param>
internal sealed record SystemContext(IReadOnlySet<string> Given, bool HasTime)
{
    /// <summary>For what no parameter changes, such as the fields.</summary>
    public static SystemContext Plain { get; } = new(new HashSet<string>(), HasTime: false);

    public int Dimension { get; init; } = 2;

    /// <summary>Whether it is one of a list, in which no two systems may have a field of the same name.</summary>
    public bool IsInList { get; init; }

    /// <summary>Whether the functional has the <see cref="FieldDeclaration.Energy"/> that the system declares.</summary>
    public bool UsesEnergy { get; init; }

    /// <summary>The choices that the user made at the top of the file, such as <c>law</c>.</summary>
    public IReadOnlyDictionary<string, string> Options { get; init; } = new Dictionary<string, string>();

    /// <summary>The weight of a balance law: the user's <c>omega</c>, or null to have it chosen.</summary>
    public Formula? Omega => Given.Contains("omega") ? new TextFormula(default, "omega") : null;

    public bool IsAxisymmetric => Options.ContainsKey("axisymmetric");

    /// <summary>In a body of revolution, the radius below which a point is on the axis.</summary>
    public double AxisWidth { get; init; }

    /// <summary>The parameter <c>omega</c>, if it is given.</summary>
    public Parameter[] OmegaParameter => Given.Contains("omega") ? [new("omega", null, Above: 0)] : [];

    /// <summary>The formula of u_r / r, with its limit on the axis; 0 in a plane problem.</summary>
    public string HoopStrain(string field) =>
        IsAxisymmetric ? FormattableString.Invariant($"if(x > {AxisWidth:R}, {field}[0]/x, grad({field})[0][0])") : "0";
}
