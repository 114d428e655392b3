using CsCheck;
using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

public sealed class DerivativeTests
{
    public static TheoryData<string> AllSamples => [.. Samples.Scalars, .. Samples.Tensors];

    [Theory]
    [MemberData(nameof(AllSamples))]
    public void BothModesAgreeWithFiniteDifferences(string text)
    {
        const double Step = 1e-6;
        var generator = new PCG(1, 2);
        for (int trial = 0; trial < 20; trial++)
        {
            var bench = new Workbench(2 + trial % 2, isVector: true);
            Node[] outputs = bench[text], variables = Workbench.VariablesOf(outputs);
            Node Draw(Node _) => bench.Graph.Constant(Gen.Int[-1000, 1000].Generate(generator, null, out Size _) / 1000.0);
            Dictionary<Node, Node> seeds = variables.ToDictionary(variable => variable, Draw);
            Node[] adjoints = Array.ConvertAll(outputs, Draw);
            Func<Node, double> point = Workbench.RandomPoint(trial);
            double[] ahead = Graph.Evaluate(outputs, variable => point(variable) + Step * seeds[variable].Value);
            double[] behind = Graph.Evaluate(outputs, variable => point(variable) - Step * seeds[variable].Value);

            double[] tangents = Graph.Evaluate(bench.Graph.Tangent(outputs, seeds), point);
            double[] gradient = Graph.Evaluate(bench.Graph.Gradient(outputs, adjoints, variables), point);

            Assert.All(tangents, tangent => Assert.True(double.IsFinite(tangent)));
            for (int i = 0; i < outputs.Length; i++)
                Workbench.AssertClose((ahead[i] - behind[i]) / (2 * Step), tangents[i], 1e-6);
            Workbench.AssertClose(
                tangents.Zip(adjoints, (tangent, adjoint) => tangent * adjoint.Value).Sum(),
                gradient.Zip(variables, (entry, variable) => entry * seeds[variable].Value).Sum(),
                1e-10);
        }
    }

    [Theory]
    [InlineData("norm(u)*u")]
    [InlineData("sqrt(dot(u, u))*u")]
    [InlineData("norm(grad(u))^(2.1 - 2)*grad(u)")]
    [InlineData("norm(grad(u))^(2.5 - 2)*grad(u)")]
    [InlineData("norm(grad(u))^(3.5 - 2)*grad(u)")]
    [InlineData("norm(grad(u))^(4 - 2)*grad(u)")]
    [InlineData("norm(grad(u))^(a + 0.3)*grad(u)")]
    [InlineData("dot(u, u)^0.01*u")]
    [InlineData("dot(u, u)^1.25*u")]
    [InlineData("abs(a)^0.4*a")]
    [InlineData("max(a, 0)")]
    [InlineData("max(0, a)")]
    [InlineData("min(0, a)")]
    [InlineData("if(a > 0, sqrt(a - 1)*log(a), 0)")]
    [InlineData("if(a > 0, a/0, 0)")]
    [InlineData("if(norm(u) > 0, u/norm(u), 0)")]
    [InlineData("if(a < 1, b*b, exp(a + 500)^2)")]
    [InlineData("min(1/norm(u), 1e6)*u - 1e6*u")]
    public void ValueAndDerivativeVanishAtZero(string text)
    {
        var bench = new Workbench(isVector: true);
        Node[] outputs = bench[text], variables = Workbench.VariablesOf(outputs);
        Node[] tangents = bench.Graph.Tangent(outputs, variables.ToDictionary(variable => variable, _ => bench.Graph.One));
        Node[] gradient = bench.Graph.Gradient(outputs, Array.ConvertAll(outputs, _ => bench.Graph.One), variables);
        Assert.All(Graph.Evaluate([.. outputs, .. tangents, .. gradient], _ => 0), value => Assert.Equal(0, value));
    }

    [Theory]
    [InlineData(1e-100)]
    [InlineData(1e100)]
    public void DerivativesDoNotDependOnUnits(double unit)
    {
        var bench = new Workbench();
        Node[] slope = bench.Graph.Gradient(bench["norm([a, b])^0.3*a"], [bench.Graph.One], bench["a"]);
        Workbench.AssertClose(Graph.Evaluate(slope, _ => 1)[0], Graph.Evaluate(slope, _ => unit)[0] / Math.Pow(unit, 0.3));
    }

    [Fact]
    public void LinearEquationsHaveConstantAndZeroBlocks()
    {
        var bench = new Workbench();
        Node[] gradient = bench.Graph.Gradient(bench["3*(a - sin(x))/2 + b - b"], [bench.Graph.One], bench.Free);
        Assert.Equal([1.5, 0, 0], gradient.Select(entry => entry.Value));
    }

    [Theory]
    [MemberData(nameof(AllSamples))]
    public void BothModesNeedTheSameValuesOfThePoint(string text)
    {
        var bench = new Workbench(3, isVector: true);
        Node[] outputs = bench[text], variables = Workbench.VariablesOf(outputs);
        Node[] seeds = bench.Variables("seed", variables.Length), adjoints = bench.Variables("adjoint", outputs.Length);
        Assert.Equal(
            Coefficients(bench.Graph.Tangent(outputs, variables.Zip(seeds).ToDictionary()), seeds),
            Coefficients(bench.Graph.Gradient(outputs, adjoints, variables), adjoints));
    }

    // The largest parts of the outputs that are neither constant nor made of the given variables.
    private static HashSet<Node> Coefficients(Node[] outputs, Node[] variables)
    {
        HashSet<Node> moving = [.. variables];
        foreach (Node node in Graph.Reachable(outputs).Where(node => moving.Overlaps(node.Operands)))
            moving.Add(node);
        return [.. moving.SelectMany(node => node.Operands).Where(node => !moving.Contains(node) && !node.IsConstant)];
    }
}
