using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>The names that formulas may use in each part of a problem, and the parameters that they did use.</summary>
internal sealed class Vocabulary
{
    private static readonly string[] Names = ["u", "sigma", "u_old", "t", "dt", "n"];

    private readonly Symbols symbols;
    private readonly SpatialDerivatives derivatives;
    private readonly List<Scope> userScopes = [];

    public Vocabulary(Symbols symbols, bool hasTime)
    {
        (this.symbols, HasTime) = (symbols, hasTime);
        int dimension = symbols.Dimension;
        Node[] Row(Node[] matrix, int row) => matrix[(row * dimension)..((row + 1) * dimension)];
        var gradients = new Dictionary<Node, Node[]>();
        foreach (Node coordinate in symbols.Position)
            gradients[coordinate] = [.. symbols.Position.Select(other => symbols.Graph.Constant(other == coordinate ? 1 : 0))];
        foreach (FieldSymbols field in symbols.Fields)
        {
            for (int component = 0; component < symbols.Components; component++)
                gradients[field.U[component]] = Row(field.Gradient, component);
        }

        derivatives = new SpatialDerivatives(
            gradients,
            [.. symbols.Current.Divergence.Select((divergence, row) => (Row(symbols.Current.Sigma, row), divergence))],
            new HashSet<Node>([.. symbols.Uniform, .. symbols.Normal]));
    }

    public bool HasTime { get; }

    /// <summary>For messages: why the time is unknown, if it is.</summary>
    public string WhyTimeless { get; init; } = "the problem has no time steps; add time.end and time.step";

    /// <summary>The parameters that some region sets, to explain why they are missing elsewhere.</summary>
    public HashSet<string> Regional { get; } = [];

    public IEnumerable<string> UsedParameters => userScopes.SelectMany(scope => scope.UsedParameters);

    /// <summary>Position and time.</summary>
    public Dictionary<string, Tensor> Given()
    {
        var names = new Dictionary<string, Tensor> { ["position"] = Tensor.Vector(symbols.Position) };
        if (HasTime)
            (names["t"], names["dt"]) = (Tensor.Scalar(symbols.Time), Tensor.Scalar(symbols.Step));
        return names;
    }

    /// <summary>Position, time and the unknowns.</summary>
    public Dictionary<string, Tensor> Unknowns()
    {
        Dictionary<string, Tensor> names = Given();
        (names["u"], names["sigma"]) = (symbols.ShapedLikeU(symbols.Current.U), symbols.ShapedLikeSigma(symbols.Current.Sigma));
        if (HasTime)
            names["u_old"] = symbols.ShapedLikeU(symbols.Previous.U);
        return names;
    }

    public Dictionary<string, Tensor> WithNormal(Dictionary<string, Tensor> names) =>
        new(names) { ["n"] = Tensor.Vector(symbols.Normal) };

    /// <summary>Whether the solver gives this name a meaning, so that a parameter cannot have it.</summary>
    /// <remarks>A parameter n hides the normal.</remarks>
    public bool IsTaken(string name) =>
        Scope.IsReserved(name) && name != "n" && (HasTime || name is not ("u_old" or "dt" or "t"));

    /// <summary>A scope for the user's formulas.</summary>
    public Scope ForUser(IReadOnlyDictionary<string, Formula> parameters, Dictionary<string, Tensor> names)
    {
        userScopes.Add(ForSystem(parameters, names.Where(name => !parameters.ContainsKey(name.Key)).ToDictionary()));
        return userScopes[^1];
    }

    /// <summary>A scope for a built-in system's formulas.</summary>
    public Scope ForSystem(IReadOnlyDictionary<string, Formula> terms, Dictionary<string, Tensor> names) =>
        new(symbols.Graph, symbols.Dimension, terms, names, derivatives)
        {
            Unavailable = Names.Union(Regional).Where(name => !names.ContainsKey(name) && !terms.ContainsKey(name))
                .ToDictionary(name => name, WhyUnavailable),
        };

    private string WhyUnavailable(string name) => name switch
    {
        _ when Regional.Contains(name) => "only [regions] sets it; give it a value under [parameters] too",
        "n" => "the normal exists only in the formulas of a boundary",
        "t" or "dt" or "u_old" when !HasTime => WhyTimeless,
        _ => "this value must be known before the solve; write it in x, y, z and t",
    };
}
