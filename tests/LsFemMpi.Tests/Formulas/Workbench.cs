using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

/// <summary>A scope as the assembler makes it, with a scalar or vector u, its sigma, and free scalars a, b and c.</summary>
internal sealed class Workbench
{
    public Workbench(int dimension = 2, bool isVector = false, params (string Name, string Text)[] parameters)
    {
        int components = isVector ? dimension : 1;
        Node[] position = Variables("x", dimension), u = Variables("u", components), divergence = Variables("div", components);
        Node[][] rows = [.. Enumerable.Range(0, components).Select(row => Variables($"sigma{row}", dimension))];
        Free = [Graph.Variable("a"), Graph.Variable("b"), Graph.Variable("c")];
        var gradients = new Dictionary<Node, Node[]>();
        for (int axis = 0; axis < dimension; axis++)
            gradients[position[axis]] = Tensor.Identity(Graph, dimension).Slice(axis).Entries;
        for (int component = 0; component < components; component++)
            gradients[u[component]] = Variables($"grad{component}", dimension);
        Dictionary<string, Tensor> bindings = Free.ToDictionary(variable => variable.Name, Tensor.Scalar);
        bindings["position"] = Tensor.Vector(position);
        bindings["u"] = isVector ? Tensor.Vector(u) : Tensor.Scalar(u[0]);
        bindings["sigma"] = isVector ? Tensor.Matrix(dimension, [.. rows.SelectMany(row => row)]) : Tensor.Vector(rows[0]);
        var derivatives = new SpatialDerivatives(gradients, [.. rows.Zip(divergence)], Free.ToHashSet());
        Scope = new Scope(Graph, dimension, parameters.ToDictionary(p => p.Name, Formula (p) => Text(p.Text, p.Name)), bindings,
            derivatives)
        {
            Unavailable = new Dictionary<string, string> { ["t"] = "there are no time steps" },
        };
    }

    public Graph Graph { get; } = new();

    public Scope Scope { get; }

    public Node[] Free { get; }

    public Node[] this[string text] => Scope.Evaluate(Text(text)).Entries;

    public static TextFormula Text(string text, string key = "formula") => new(new Place("test.toml:1", key), text);

    /// <summary>A value between 0.2 and 0.8 for each variable, which stays the same once it is drawn.</summary>
    public static Func<Node, double> RandomPoint(int seed)
    {
        var random = new Random(seed);
        var values = new Dictionary<Node, double>();
        return variable =>
            values.TryGetValue(variable, out double value) ? value : values[variable] = 0.2 + 0.6 * random.NextDouble();
    }

    public static Node[] VariablesOf(Node[] outputs) => [.. Graph.Reachable(outputs).Where(node => node.IsVariable)];

    public static void AssertClose(double expected, double actual, double tolerance = 1e-12) =>
        Assert.True(
            expected.Equals(actual)
                || (double.IsFinite(expected) && Math.Abs(expected - actual) <= tolerance * (1 + Math.Abs(expected))),
            $"Expected {expected}, but got {actual}.");

    public Node[] Variables(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => Graph.Variable(prefix + i))];
}
