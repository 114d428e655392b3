using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

public sealed class IntervalTests
{
    private static readonly Table Curve = Table.Of(
        "curve", default, [.. Enumerable.Range(0, 23).Select(row => new TableRow("", row / 4.0 - 3, Math.Sin(row * row)))]);

    private readonly Graph graph = new();
    private readonly Node[] inputs;

    public IntervalTests() => inputs = [graph.Variable("x"), graph.Variable("y")];

    [Fact]
    public void BoundsEncloseTheValuesOfRandomFormulas()
    {
        var random = new Random(7);
        int compared = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            Node formula = RandomFormula(random, depth: 1 + trial % 4);
            var tape = new Tape([formula], inputs);
            (var bounds, var values) = (new Interval[tape.Length], new double[tape.Length]);
            for (int axis = 0; axis < 2; axis++)
            {
                double low = random.Next(4) == 0 ? 0 : 8 * random.NextDouble() - 4;
                bounds[axis] = new Interval(low, low + Math.Pow(10, 1 - 3 * random.NextDouble()));
            }

            tape.Enclose(bounds);
            for (int sample = 0; sample < 20; sample++)
            {
                for (int axis = 0; axis < 2; axis++)
                    values[axis] =
                        bounds[axis].Low + (sample < 4 ? (sample >> axis) & 1 : random.NextDouble()) * bounds[axis].Width;
                tape.Evaluate(values);
                Assert.Equal(Graph.Evaluate([formula], input => values[tape.SlotOf(input)])[0], values[tape.SlotOf(formula)]);

                // What follows from a value that is not finite is not bounded.
                for (int slot = 0; slot < tape.Length && double.IsFinite(values[slot]); slot++, compared++)
                {
                    if (Math.Abs(bounds[slot].Excess(values[slot])) > 1e-9 * (1 + Math.Abs(values[slot])))
                        Assert.Fail($"In trial {trial}, {tape.Nodes[slot]} lies {bounds[slot].Excess(values[slot])} outside.");
                }
            }
        }

        Assert.True(compared > 50_000);
    }

    [Fact]
    public void SquaresTablesAndWavesAreBoundedTightly()
    {
        Node x = inputs[0];
        Assert.Equal(new Interval(0, 4), Enclose(x * x, new Interval(-1, 2)));
        Assert.Equal(new Interval(Math.Sin(3), 1), Enclose(graph.Apply(Operation.Sin, x), new Interval(1, 3)));
        Assert.Equal(new Interval(Curve.Y.Min(), Curve.Y.Max()), Enclose(graph.Lookup(Curve, x), Interval.All));
        Assert.Equal(Interval.Of(Curve.Y[0]), Enclose(graph.Lookup(Curve, x), new Interval(-9, -4)));
    }

    [Fact]
    public void AFactorOfZeroMakesTheOtherNeedless()
    {
        (Node left, Node low) = (graph.Less(inputs[0], graph.One), graph.Less(inputs[1], graph.One));
        var tape = new Tape([left * low], inputs);
        (var bounds, var isNeeded) = (new Interval[tape.Length], new bool[tape.Length]);
        (bounds[0], bounds[1], isNeeded[tape.SlotOf(left * low)]) = (new Interval(2, 3), new Interval(0, 2), true);
        tape.Enclose(bounds);
        tape.MarkNeeded(bounds, isNeeded);
        Assert.Equal((true, false), (isNeeded[tape.SlotOf(left)], isNeeded[tape.SlotOf(low)]));
    }

    private Interval Enclose(Node formula, Interval x)
    {
        var tape = new Tape([formula], inputs);
        var bounds = new Interval[tape.Length];
        bounds[0] = x;
        tape.Enclose(bounds);
        return bounds[tape.SlotOf(formula)];
    }

    private Node RandomFormula(Random random, int depth)
    {
        if (depth == 0)
            return random.Next(4) > 0
                ? inputs[random.Next(2)]
                : graph.Constant(random.Next(-160, 161) / (random.Next(2) * 39 + 1.0));
        Node Operand() => RandomFormula(random, random.Next(4) == 0 ? 0 : depth - 1);
        var operation = (Operation)random.Next((int)Operation.Add, (int)Operation.Tanh + 1);
        return operation switch
        {
            Operation.Select => graph.Select(graph.Less(Operand(), Operand()), Operand(), Operand()),
            Operation.Lookup => graph.Lookup(Curve, Operand()),
            Operation.Slope =>
                graph.Tangent([graph.Lookup(Curve, Operand())], inputs.ToDictionary(input => input, _ => graph.One))[0],
            <= Operation.Equal or Operation.Min or Operation.Max or Operation.Pow or Operation.Atan2 =>
                graph.Apply(operation, Operand(), Operand()),
            _ => graph.Apply(operation, Operand()),
        };
    }
}
