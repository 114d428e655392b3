using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>The first guess with all fluxes zero, at which weights are chosen.</summary>
internal sealed class StartState
{
    private readonly Dictionary<Node, Node> values = [];

    public StartState(Symbols symbols, IReadOnlyDictionary<Field, Node[]> initial)
    {
        Symbols = symbols;
        foreach (Field field in symbols.Fields)
        {
            Node[]? given = initial.TryGetValue(field, out Node[]? functions) ? symbols.WithDerivatives(field, functions) : null;
            foreach ((int index, Node variable) in symbols.Current[field].All.Index())
                values[variable] = values[symbols.Previous[field].All[index]] = given?[index] ?? symbols.Graph.Zero;
        }
    }

    public Symbols Symbols { get; }

    public Node[] At(IReadOnlyList<Node> expressions) => Symbols.Graph.Substitute(expressions, values);

    public Node At(Node expression) => At([expression])[0];

    /// <summary>Another state, in any units: the guess times a factor, and a given value wherever it is zero.</summary>
    public Node[] AtOther(IReadOnlyList<Node> expressions, double factor, double forZero) => Symbols.Graph.Substitute(
        expressions,
        values.ToDictionary(each => each.Key, each => each.Value.IsZero ? Symbols.Graph.Constant(forZero) : factor * each.Value));

    /// <summary>Whether all that some expressions use of the guess is the same everywhere.</summary>
    public bool IsUniformFor(IEnumerable<Node> expressions) =>
        !Graph.DependsOn(Graph.Reachable(expressions).Where(values.ContainsKey).Select(each => values[each]), Symbols.Position);
}
