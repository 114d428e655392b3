using LsFemMpi.Formulas;

namespace LsFemMpi.Tests.Formulas;

public sealed unsafe class KernelTests
{
    private const int Points = 3;
    private const int Block = Points * Kernel.Lanes;

    public static TheoryData<int> Widths => [128, 256, 512];

    [Theory]
    [MemberData(nameof(Widths))]
    public void EveryOperationAndItsDerivativeMatchPlainEvaluation(int bits)
    {
        var bench = new Workbench(isVector: true);
        foreach (string text in Samples.Scalars.Concat(Samples.Tensors))
        {
            Node[] outputs = bench[text], variables = Workbench.VariablesOf(outputs);
            AssertMatches([.. outputs, .. bench.Graph.Gradient(outputs, outputs, variables)], Scattered(variables), bits);
        }
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void LargeGraphsRunInStages(int bits)
    {
        var bench = new Workbench(3, isVector: true);
        Node[] stress = bench[Samples.Hyperelastic], variables = Workbench.VariablesOf(stress);
        Node[] jacobian = [.. stress.SelectMany(entry => bench.Graph.Gradient([entry], [bench.Graph.One], variables))];
        Assert.True(new Schedule(jacobian, Scattered(variables)).Stages.Length > 2);
        AssertMatches(jacobian, Scattered(variables), bits);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void ResultsMayBeConstantsInputsAndRepeats(int bits)
    {
        var bench = new Workbench();
        Node[] outputs = [.. bench["[[0, 2.5], [a, -b]]"], .. bench["[[a*b, a*b], [a*b + c, -(a*b)]]"]];
        Node chosenByNumber = bench.Graph.Select(bench["max(a - 0.5, 0)"][0], outputs[1], outputs[3]);
        AssertMatches([.. outputs, chosenByNumber], Scattered(bench.Free), bits);
        AssertMatches([], Scattered([]), bits);
    }

    [Theory]
    [MemberData(nameof(Widths))]
    public void ValuesThatAreNotFiniteShowUnlessTheirBranchIsNotTaken(int bits)
    {
        var bench = new Workbench();
        string[] texts = ["sqrt(-a)", "log(-a)", "max(log(-a), b)", "min(b, log(-a))", "exp(1e4*a)", "if(a < 0, log(-a), b)"];
        AssertMatches([.. texts.SelectMany(text => bench[text])], Scattered(bench.Free), bits);
    }

    [Theory]
    [InlineData("a*b", "a*b + c", "x + c")]
    [InlineData("-a", "c - a", "c + x")]
    [InlineData("a < b", "if(a < b, c, 2)", "if(x != 0, c, 2)")]
    [InlineData("sin(c)", "sin(c) + cos(c)", "x + cos(c)")]
    public void AnExpressionAmongTheInputsIsLoadedNotComputed(string input, string output, string withX)
    {
        var bench = new Workbench();
        Kernel loading = Kernel.Compile(bench[output], new KernelInputs(bench["c"], bench[input], [], [], []));
        Kernel reference = Kernel.Compile(bench[withX], new KernelInputs(bench["c"], bench["x"], [], [], []));
        double[][] arrays = Arrays(new KernelInputs(bench["c"], bench["x"], [], [], []));
        Assert.Equal(Run(reference, arrays, new double[Block]), Run(loading, arrays, new double[Block]));
    }

    [Fact]
    public void AVariableThatIsNoInputIsRefused()
    {
        var bench = new Workbench();
        var error = Assert.Throws<InvalidOperationException>(() => Kernel.Compile(bench["a + b"], Scattered(bench["a"])));
        Assert.Contains("'b'", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void UnusedArraysAreNotReadAndNoPointsWriteNothing()
    {
        var bench = new Workbench();
        var inputs = new KernelInputs(bench["b"], bench["c"], bench["x"], bench["y"], bench["a"]);
        Kernel kernel = Kernel.Compile(bench["2*a"], inputs);
        double a = 4;
        double* results = stackalloc double[Kernel.Lanes];
        kernel.Run(0, null, null, null, null, null, null);
        kernel.Run(1, null, null, null, null, &a, results);
        Assert.Equal(8, results[Kernel.Lanes - 1]);
    }

    [Fact]
    public void RunningAllocatesNothing()
    {
        var bench = new Workbench();
        Node[] outputs = [.. Samples.Scalars.SelectMany(text => bench[text])];
        Kernel kernel = Kernel.Compile(outputs, Scattered(bench.Free));
        double[][] arrays = Arrays(Scattered(bench.Free));
        double[] results = Run(kernel, arrays, new double[outputs.Length * Block]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Run(kernel, arrays, results);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void ASumOfFiveThousandTermsIsDifferentiatedAndCompiled()
    {
        var bench = new Workbench();
        Node[] sum = bench[string.Join(" + ", Enumerable.Range(1, 5000).Select(k => $"a/(b + {k})"))];
        Node[] slope = bench.Graph.Gradient(sum, [bench.Graph.One], bench["a"]);
        Workbench.AssertClose(Enumerable.Range(2, 5000).Sum(k => 1.0 / k), Graph.Evaluate(slope, _ => 1)[0]);
        AssertMatches(slope, Scattered(bench.Free), Kernel.VectorBits);
    }

    private static KernelInputs Scattered(Node[] variables)
    {
        Node[] Share(int list) => [.. variables.Where((_, index) => index % 5 == list)];
        return new KernelInputs(Share(0), Share(1), Share(2), Share(3), Share(4));
    }

    private static IReadOnlyList<Node>[] Lists(KernelInputs inputs) =>
        [inputs.Varying, inputs.Stored, inputs.PerCell, inputs.PerPoint, inputs.Uniform];

    private static double[][] Arrays(KernelInputs inputs)
    {
        var random = new Random(3);
        double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => 0.2 + 0.6 * random.NextDouble())];
        return [.. Lists(inputs).Select(list => Numbers(list.Count * Block))];
    }

    private static double[] Run(Kernel kernel, double[][] arrays, double[] results)
    {
        fixed (double* a = arrays[0], b = arrays[1], c = arrays[2], d = arrays[3], e = arrays[4], output = results)
            kernel.Run(Points, a, b, c, d, e, output);
        return results;
    }

    private static void AssertMatches(Node[] outputs, KernelInputs inputs, int bits)
    {
        double[][] arrays = Arrays(inputs);
        double[] results = Run(Kernel.Compile(outputs, inputs, bits), arrays, new double[(outputs.Length + 1) * Block]);
        for (int entry = 0; entry < Block; entry++)
        {
            var (point, lane) = Math.DivRem(entry, Kernel.Lanes);
            Dictionary<Node, double> values = Lists(inputs)
                .SelectMany((list, which) => list.Select((node, index) => (node, arrays[which][which switch
                {
                    0 or 1 => (index * Points + point) * Kernel.Lanes + lane,
                    2 => index * Kernel.Lanes + lane,
                    3 => index * Points + point,
                    _ => index,
                }])))
                .ToDictionary();
            double[] expected = Graph.Evaluate(outputs, variable => values[variable]);
            for (int output = 0; output < outputs.Length; output++)
                Workbench.AssertClose(expected[output], results[output * Block + entry], 1e-11);
        }

        Assert.All(results[^Block..], beyond => Assert.Equal(0, beyond));
    }
}
