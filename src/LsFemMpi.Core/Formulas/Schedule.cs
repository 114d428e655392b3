using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace LsFemMpi.Formulas;

/// <summary>The arrays of a kernel, in the order of a <see cref="Stage"/>'s arguments.</summary>
internal enum Storage
{
    Varying,
    Stored,
    PerCell,
    PerPoint,
    Uniform,
    Results,
    Scratch,
}

internal sealed record Slot(Storage Storage, int Index);

/// <summary>A value that an instruction reads. Negations are folded into their users.</summary>
internal sealed record Operand(Node Node, bool IsNegated);

internal enum InstructionKind
{
    /// <summary>The operation of the target.</summary>
    Plain,

    /// <summary>a*b + c.</summary>
    MultiplyAdd,

    /// <summary>Compares a with b, and takes c or d.</summary>
    CompareAndSelect,

    /// <summary>Has no target, and writes its operand to <see cref="Instruction.Result"/>.</summary>
    Store,
}

internal sealed record Instruction(
    InstructionKind Kind, Operation Operation, Node? Target, Operand[] Operands, Slot? Result = null);

/// <summary>Chooses the instructions of a kernel, orders them for few live values, and cuts them into stages.</summary>
internal sealed class Schedule
{
    /// <summary>The first slots of the scratch memory hold the arguments of functions that work on memory.</summary>
    public const int ArgumentSlots = 2;

    // The JIT stops optimising a method at 20,000 IL instructions or 8,000 uses of locals. An instruction here takes
    // at most 36 and 10 of them.
    private const int StageLength = 500;

    private readonly Dictionary<Node, Slot> inputs = [];
    private readonly Dictionary<Node, Slot> passedOn = [];
    private readonly Dictionary<Node, Usage> usages = [];

    public Schedule(IReadOnlyList<Node> outputs, KernelInputs given)
    {
        IReadOnlyList<Node>[] lists = [given.Varying, given.Stored, given.PerCell, given.PerPoint, given.Uniform];
        for (int list = 0; list < lists.Length; list++)
        {
            for (int index = 0; index < lists[list].Count; index++)
                inputs.TryAdd(lists[list][index], new Slot((Storage)list, index));
        }

        Survey(outputs);
        Stages = [.. Order(outputs).Chunk(StageLength)];
        foreach (Instruction[] stage in Stages)
        {
            HashSet<Node?> own = [.. stage.Select(instruction => instruction.Target)];
            foreach (Operand operand in stage.SelectMany(instruction => instruction.Operands))
            {
                if (IsComputed(operand.Node) && !own.Contains(operand.Node))
                    passedOn.TryAdd(operand.Node, new Slot(Storage.Scratch, ScratchSlots));
            }
        }
    }

    public Instruction[][] Stages { get; }

    public int ScratchSlots => ArgumentSlots + passedOn.Count;

    /// <summary>Where an input lies, or a value that one stage leaves for a later one; else null.</summary>
    public Slot? SlotOf(Node node) => inputs.GetValueOrDefault(node) ?? passedOn.GetValueOrDefault(node);

    private bool IsComputed(Node node) => !node.IsConstant && !inputs.ContainsKey(node);

    private Operand Read(Node node) =>
        IsComputed(node) && node.Factored is (-1, var core) ? new Operand(core, true) : new Operand(node, false);

    private void Survey(IReadOnlyList<Node> outputs)
    {
        foreach (Node node in Graph.Reachable(outputs, inputs.ContainsKey))
        {
            Usage usage = usages[node] = new Usage();
            if (!IsComputed(node) || Read(node).IsNegated)
                continue;
            if (node.IsVariable)
                throw new InvalidOperationException($"The variable '{node.Name}' is not among the kernel's inputs.");
            foreach (Node operand in node.Operands)
            {
                Usage below = usages[Read(operand).Node];
                below.Readers++;
                usage.Height = Math.Max(usage.Height, below.Height + 1);
            }
        }

        foreach (Node output in outputs)
            usages[Read(output).Node].Readers++;
    }

    // Depth first, and the tallest operand first, since it needs the most registers while nothing else waits.
    private List<Instruction> Order(IReadOnlyList<Node> outputs)
    {
        var order = new List<Instruction>();
        var done = new HashSet<Node?>();
        var pending = new Stack<Instruction>();
        for (int index = 0; index < outputs.Count; index++)
        {
            pending.Push(new(InstructionKind.Store, default, null, [Read(outputs[index])], new Slot(Storage.Results, index)));
            while (pending.TryPeek(out Instruction? instruction))
            {
                Node? tallest = null;
                foreach (var (node, _) in instruction.Operands)
                {
                    bool isDue = IsComputed(node) && !done.Contains(node);
                    if (isDue && (tallest is null || usages[node].Height > usages[tallest].Height))
                        tallest = node;
                }

                if (tallest is not null)
                {
                    pending.Push(Choose(tallest));
                    continue;
                }

                order.Add(pending.Pop());
                done.Add(instruction.Target);
            }
        }

        return order;
    }

    private Instruction Choose(Node node)
    {
        Operand[] operands = Array.ConvertAll(node.Operands, Read);
        Node first = node.Operands[0];
        switch (node.Operation)
        {
            case Operation.Add when Array.FindLastIndex(operands, CanFuse) is >= 0 and var fused:
                var (product, isNegated) = operands[fused];
                Operand factor = Read(product.Operands[0]);
                return new(InstructionKind.MultiplyAdd, node.Operation, node,
                    [factor with { IsNegated = factor.IsNegated != isNegated }, Read(product.Operands[1]), operands[1 - fused]]);
            case Operation.Select when first.IsComparison && IsComputed(first):
                return new(InstructionKind.CompareAndSelect, first.Operation, node,
                    [Read(first.Operands[0]), Read(first.Operands[1]), operands[1], operands[2]]);
            case Operation.Select:
                return new(InstructionKind.CompareAndSelect, Operation.Equal, node,
                    [operands[0], Read(node.Graph.Zero), operands[2], operands[1]]);
            default:
                return new(InstructionKind.Plain, node.Operation, node, operands);
        }
    }

    private bool CanFuse(Operand operand) =>
        (Fma.IsSupported || AdvSimd.Arm64.IsSupported)
        && operand.Node.Operation == Operation.Multiply && IsComputed(operand.Node) && usages[operand.Node].Readers == 1;

    private sealed class Usage
    {
        public int Readers { get; set; }

        public int Height { get; set; }
    }
}
