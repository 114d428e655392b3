namespace LsFemMpi.Formulas;

/// <summary>Expressions as a flat list of steps, for values at single points and for bounds. Nothing is compiled.</summary>
/// <remarks>Each node has a slot in the caller's array. The inputs come first, and the caller fills them in.</remarks>
internal sealed class Tape
{
    // Below this exp gives 0, which the C library is slow to find. Far from a spot that is the usual case.
    private const double Underflow = -746;

    private readonly Dictionary<Node, int> slots = [];
    private readonly Instruction[] steps;

    /// <param name="outputs">The expressions.</param>
    /// <param name="inputs">Their variables.</param>
    /// <param name="leading">Expressions that are computed before all else, so that a caller may stop after them.</param>
    public Tape(IEnumerable<Node> outputs, IReadOnlyList<Node> inputs, IEnumerable<Node>? leading = null)
    {
        foreach (Node input in inputs)
            slots.Add(input, slots.Count);
        Node[] first = Array.FindAll(Graph.Reachable(leading ?? []), node => !node.IsVariable);
        Node[] computed = [.. first.Union(Array.FindAll(Graph.Reachable(outputs), node => !node.IsVariable))];
        (Nodes, steps) = ([.. inputs, .. computed], new Instruction[computed.Length]);
        LeadingLength = inputs.Count + first.Length;
        for (int i = 0; i < computed.Length; i++)
        {
            Node node = computed[i];
            int Slot(int operand) => node.IsConstant ? 0 : slots[node.Operands[Math.Min(operand, node.Operands.Length - 1)]];
            steps[i] = new Instruction(node.Operation, Slot(0), Slot(1), Slot(2), node.Value, node.Table);
            slots.Add(node, slots.Count);
        }
    }

    /// <summary>By slot.</summary>
    public Node[] Nodes { get; }

    public int Length => Nodes.Length;

    /// <summary>The slots up to the last of the leading expressions.</summary>
    public int LeadingLength { get; }

    private int InputCount => Length - steps.Length;

    public int SlotOf(Node node) => slots[node];

    /// <summary>Fills as many slots as it is given.</summary>
    public void Evaluate(Span<double> values)
    {
        int slot = InputCount;
        foreach (ref readonly Instruction step in steps.AsSpan(0, values.Length - slot))
        {
            (double a, double b) = (values[step.A], values[step.B]);
            values[slot++] = step.Operation switch
            {
                Operation.Constant => step.Value,
                Operation.Add => a + b,
                Operation.Multiply => a * b,
                Operation.Exp => a < Underflow ? 0 : Math.Exp(a),
                Operation.Select => a != 0 ? b : values[step.C],
                Operation.Lookup => step.Table!.ValueAt(a),
                Operation.Slope => step.Table!.SlopeAt(a),
                _ => step.Operation.Apply(a, b),
            };
        }
    }

    /// <summary>Bounds as many slots as it is given, but for those that the caller knows better and has filled in.</summary>
    public void Enclose(Span<Interval> bounds, ReadOnlySpan<bool> isKnown = default)
    {
        int slot = InputCount - 1;
        foreach (ref readonly Instruction step in steps.AsSpan(0, bounds.Length - InputCount))
        {
            if (++slot < isKnown.Length && isKnown[slot])
                continue;
            (Interval a, Interval b) = (bounds[step.A], bounds[step.B]);
            bounds[slot] = step.Operation switch
            {
                Operation.Constant => Interval.Of(step.Value),
                Operation.Add => a + b,
                Operation.Multiply => step.A == step.B ? a.Square : a * b,
                Operation.Exp when a.High < Underflow => default,
                Operation.Select => !a.HasZero ? b : a.Width == 0 ? bounds[step.C] : b.With(bounds[step.C]),
                Operation.Lookup => step.Table!.ValuesOn(a),
                Operation.Slope => step.Table!.SlopesOn(a),
                _ => Interval.Apply(step.Operation, a, b),
            };
        }
    }

    /// <summary>Marks what the marked slots need within some bounds: not an untaken branch, nor what 0 multiplies.</summary>
    public void MarkNeeded(ReadOnlySpan<Interval> bounds, Span<bool> isNeeded)
    {
        for (int slot = Length - 1; slot >= InputCount; slot--)
        {
            if (!isNeeded[slot])
                continue;
            ref readonly Instruction step = ref steps[slot - InputCount];
            (bool isProduct, bool isChoice) = (step.Operation == Operation.Multiply, step.Operation == Operation.Select);
            isNeeded[step.A] |= !(isProduct && bounds[step.B].IsZero);
            isNeeded[step.B] |= !((isProduct || isChoice) && bounds[step.A].IsZero);
            isNeeded[step.C] |= isChoice && bounds[step.A].HasZero;
        }
    }

    private readonly record struct Instruction(Operation Operation, int A, int B, int C, double Value, Table? Table);
}
