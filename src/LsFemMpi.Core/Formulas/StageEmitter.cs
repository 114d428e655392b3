using System.Numerics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using LsFemMpi.Parallel;

namespace LsFemMpi.Formulas;

/// <summary>
/// A part of a kernel. It runs from byte <paramref name="begin"/> to <paramref name="end"/> of each [point][lane] block,
/// whose length in bytes is <paramref name="size"/>.
/// </summary>
internal unsafe delegate void Stage(
    double* varying, double* stored, double* perCell, double* perPoint, double* uniform, double* results, double* scratch,
    nint size, nint begin, nint end);

/// <summary>Writes the IL of one stage: a loop over vectors, in which all arithmetic is a JIT intrinsic.</summary>
internal sealed unsafe class StageEmitter
{
    private const int PointBytes = Kernel.Lanes * sizeof(double);

    // Argument 0 is the target, which holds the tables: a delegate that has one calls the method without shifting the others.
    private const byte FirstArray = 1;
    private const byte Size = 8;
    private const byte Offset = 9;
    private const byte End = 10;

    private static readonly Lazy<nint> Functions = new(NativeDependency.Functions.Load);

    private readonly Schedule schedule;
    private readonly VectorMethods vectors;
    private readonly DynamicMethod method;
    private readonly ILGenerator code;
    private readonly Dictionary<Node, LocalBuilder> locals = [];
    private readonly Stack<LocalBuilder> freeLocals = [];
    private readonly List<Table> tables = [];
    private readonly LocalBuilder?[] cursors = new LocalBuilder[(int)Storage.Scratch + 1];

    public StageEmitter(Schedule schedule, VectorMethods vectors)
    {
        (this.schedule, this.vectors) = (schedule, vectors);
        Type array = typeof(double*), bytes = typeof(nint);
        Type[] arguments = [typeof(Table[]), .. Enumerable.Repeat(array, cursors.Length), bytes, bytes, bytes];
        method = new DynamicMethod("FormulaKernel", null, arguments, typeof(StageEmitter)) { InitLocals = false };
        code = method.GetILGenerator();
    }

    public Stage Compile(Instruction[] instructions)
    {
        var lastReader = new Dictionary<Node, Instruction>();
        Label loop = code.DefineLabel();
        code.MarkLabel(loop);
        foreach (Instruction instruction in instructions)
        {
            foreach (Operand operand in instruction.Operands)
                lastReader[operand.Node] = instruction;
        }

        foreach (Instruction instruction in instructions)
        {
            Compute(instruction);
            foreach (var (node, _) in instruction.Operands)
            {
                if (ReferenceEquals(lastReader[node], instruction) && locals.Remove(node, out LocalBuilder? local))
                    freeLocals.Push(local);
            }

            if (instruction.Target is { } target)
                Keep(target, lastReader.ContainsKey(target));
        }

        code.Emit(OpCodes.Ldarg_S, Offset);
        WithConstant(OpCodes.Add, vectors.Bytes);
        code.Emit(OpCodes.Starg_S, Offset);
        code.Emit(OpCodes.Ldarg_S, Offset);
        code.Emit(OpCodes.Ldarg_S, End);
        code.Emit(OpCodes.Blt, loop);
        code.Emit(OpCodes.Ret);
        return method.CreateDelegate<Stage>(tables.ToArray());
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static void Map(double* values, int lanes, delegate* unmanaged[SuppressGCTransition]<double*, int, void> function) =>
        function(values, lanes);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void MapTable(double* values, int lanes, Table table, bool isSlope)
    {
        for (int lane = 0; lane < lanes; lane++)
            values[lane] = isSlope ? table.SlopeAt(values[lane]) : table.ValueAt(values[lane]);
    }

    // Leaves the instruction's target on the stack.
    private void Compute(Instruction instruction)
    {
        Operand[] operands = instruction.Operands;
        switch (instruction.Kind)
        {
            case InstructionKind.Store:
                Store(instruction.Result!, operands[0]);
                break;
            case InstructionKind.MultiplyAdd:
                Call("FusedMultiplyAdd", operands);
                break;
            case InstructionKind.CompareAndSelect:
                Compare(instruction.Operation, operands[0], operands[1]);
                Load(operands[2]);
                Load(operands[3]);
                code.Emit(OpCodes.Call, vectors.Method("ConditionalSelect", 3));
                break;
            case InstructionKind.Plain when instruction.Target!.Table is { } table:
                LookUp(table, instruction.Operation == Operation.Slope, operands[0]);
                break;
            default:
                Compute(instruction.Operation, operands);
                break;
        }
    }

    private void Compute(Operation operation, Operand[] operands)
    {
        switch (operation)
        {
            case Operation.Add when Array.FindLastIndex(operands, operand => operand.IsNegated) is >= 0 and var negated:
                Call("op_Subtraction", [operands[1 - negated], operands[negated] with { IsNegated = false }]);
                break;
            case Operation.Add:
                Call("op_Addition", operands);
                break;
            case Operation.Multiply:
                Call("op_Multiply", operands);
                break;
            case Operation.Divide:
                Call("op_Division", operands);
                break;
            case Operation.Less or Operation.Equal:
                Compare(operation, operands[0], operands[1]);
                Broadcast(1);
                code.Emit(OpCodes.Call, vectors.Method("op_BitwiseAnd", 2));
                break;
            case Operation.Sqrt or Operation.Abs or Operation.Min or Operation.Max:
                Call(operation.ToString(), operands);
                break;
            default:
                CallNative(operation, operands);
                break;
        }
    }

    private void Compare(Operation comparison, Operand a, Operand b) =>
        Call(comparison == Operation.Less ? "LessThan" : "Equals", [a, b]);

    private void Call(string name, Operand[] operands)
    {
        foreach (Operand operand in operands)
            Load(operand);
        code.Emit(OpCodes.Call, vectors.Method(name, operands.Length));
    }

    private void CallNative(Operation operation, Operand[] operands)
    {
        for (int i = 0; i < operands.Length; i++)
            Store(new Slot(Storage.Scratch, i), operands[i]);
        var first = new Slot(Storage.Scratch, 0);
        Address(first);
        code.Emit(OpCodes.Ldc_I4, vectors.Bytes / sizeof(double));
        code.Emit(OpCodes.Ldc_I8, NativeLibrary.GetExport(Functions.Value, $"lsfem_{operation}".ToLowerInvariant()));
        code.Emit(OpCodes.Conv_I);
        code.Emit(OpCodes.Call, typeof(StageEmitter).GetMethod(nameof(Map), BindingFlags.NonPublic | BindingFlags.Static)!);
        Load(first);
    }

    private void LookUp(Table table, bool isSlope, Operand argument)
    {
        var slot = new Slot(Storage.Scratch, 0);
        Store(slot, argument);
        Address(slot);
        code.Emit(OpCodes.Ldc_I4, vectors.Bytes / sizeof(double));
        code.Emit(OpCodes.Ldarg_0);
        WithConstant(OpCodes.Ldelem_Ref, tables.Count);
        tables.Add(table);
        code.Emit(OpCodes.Ldc_I4, isSlope ? 1 : 0);
        code.Emit(OpCodes.Call, typeof(StageEmitter).GetMethod(nameof(MapTable), BindingFlags.NonPublic | BindingFlags.Static)!);
        Load(slot);
    }

    // Takes a value from the stack.
    private void Keep(Node node, bool isReadInThisStage)
    {
        LocalBuilder local = freeLocals.Count > 0 ? freeLocals.Pop() : code.DeclareLocal(vectors.Vector);
        code.Emit(OpCodes.Stloc, locals[node] = local);
        if (schedule.SlotOf(node) is { } slot)
            Store(slot, new Operand(node, false));
        if (!isReadInThisStage && locals.Remove(node))
            freeLocals.Push(local);
    }

    private void Store(Slot slot, Operand value)
    {
        Address(slot);
        Load(value);
        code.Emit(OpCodes.Stobj, vectors.Vector);
    }

    // Inputs are read again at each use: a load from the cache is cheaper than a register held for it.
    private void Load(Operand operand)
    {
        var (node, isNegated) = operand;
        if (node.IsConstant)
        {
            Broadcast(isNegated ? -node.Value : node.Value);
            return;
        }

        if (locals.TryGetValue(node, out LocalBuilder? local))
            code.Emit(OpCodes.Ldloc, local);
        else
            Load(schedule.SlotOf(node)!);
        if (isNegated)
            code.Emit(OpCodes.Call, vectors.Method("op_UnaryNegation", 1));
    }

    private void Load(Slot slot)
    {
        Address(slot);
        if (slot.Storage is Storage.PerPoint or Storage.Uniform)
        {
            code.Emit(OpCodes.Ldind_R8);
            code.Emit(OpCodes.Call, vectors.Broadcast);
        }
        else
        {
            // Or else the JIT merges repeated loads, and spills what it has merged. On x86 this costs no fence.
            if (X86Base.IsSupported)
                code.Emit(OpCodes.Volatile);
            code.Emit(OpCodes.Ldobj, vectors.Vector);
        }
    }

    private void Broadcast(double value)
    {
        code.Emit(OpCodes.Ldc_R8, value);
        code.Emit(OpCodes.Call, vectors.Broadcast);
    }

    private void Address(Slot slot)
    {
        Cursor(slot.Storage);
        if (slot.Storage is Storage.PerCell or Storage.Uniform or Storage.Scratch)
        {
            int bytes = slot.Storage switch
            {
                Storage.PerCell => PointBytes,
                Storage.Uniform => sizeof(double),
                _ => vectors.Bytes,
            };
            WithConstant(OpCodes.Add, slot.Index * bytes);
            return;
        }

        code.Emit(OpCodes.Ldarg_S, Size);
        if (slot.Storage == Storage.PerPoint)
            WithConstant(OpCodes.Shr, BitOperations.Log2(Kernel.Lanes));
        WithConstant(OpCodes.Mul, slot.Index);
        code.Emit(OpCodes.Add);
    }

    // The address of an array's entry with index 0 for the current vector. The loop's body has no branch, so it is
    // worked out where it is first needed.
    private void Cursor(Storage storage)
    {
        if (cursors[(int)storage] is { } known)
        {
            code.Emit(OpCodes.Ldloc, known);
            return;
        }

        code.Emit(OpCodes.Ldarg_S, (byte)(FirstArray + (int)storage));
        if (storage is Storage.Uniform or Storage.Scratch)
            return;
        code.Emit(OpCodes.Ldarg_S, Offset);
        if (storage == Storage.PerCell)
            WithConstant(OpCodes.And, PointBytes - 1);
        if (storage == Storage.PerPoint)
        {
            WithConstant(OpCodes.Shr, BitOperations.Log2(PointBytes));
            WithConstant(OpCodes.Mul, sizeof(double));
        }

        code.Emit(OpCodes.Add);
        code.Emit(OpCodes.Dup);
        code.Emit(OpCodes.Stloc, cursors[(int)storage] = code.DeclareLocal(typeof(nint)));
    }

    private void WithConstant(OpCode operation, int constant)
    {
        code.Emit(OpCodes.Ldc_I4, constant);
        code.Emit(operation);
    }
}
