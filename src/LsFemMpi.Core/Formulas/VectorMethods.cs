using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Intrinsics;

namespace LsFemMpi.Formulas;

/// <summary>Finds the runtime's methods for vectors of doubles of one width, each only once.</summary>
internal sealed class VectorMethods
{
    private static readonly VectorMethods?[] Widths = new VectorMethods[3];

    private readonly Type functions;
    private readonly ConcurrentDictionary<string, MethodInfo> found = new();

    private VectorMethods(int bits, Type functions, Type vector) =>
        (Bytes, this.functions, Vector) = (bits / 8, functions, vector);

    public int Bytes { get; }

    /// <summary>The type of a vector.</summary>
    public Type Vector { get; }

    /// <summary>The method that fills a vector with one number.</summary>
    public MethodInfo Broadcast => found.GetOrAdd("Create", name => Find(name, [typeof(double)]));

    public static VectorMethods OfWidth(int bits) => bits switch
    {
        128 => Widths[0] ??= new(bits, typeof(Vector128), typeof(Vector128<double>)),
        256 => Widths[1] ??= new(bits, typeof(Vector256), typeof(Vector256<double>)),
        512 => Widths[2] ??= new(bits, typeof(Vector512), typeof(Vector512<double>)),
        _ => throw new ArgumentOutOfRangeException(nameof(bits)),
    };

    /// <summary>The operator or function of this name that takes so many vectors.</summary>
    public MethodInfo Method(string name, int operands) =>
        found.GetOrAdd(name, _ => Find(name, [.. Enumerable.Repeat(Vector, operands)]));

    private MethodInfo Find(string name, Type[] parameters)
    {
        Type owner = name.StartsWith("op_", StringComparison.Ordinal) ? Vector : functions;
        return owner.GetMethod(name, 0, BindingFlags.Public | BindingFlags.Static | BindingFlags.ExactBinding, parameters)
            ?? owner.GetMember(name).Cast<MethodInfo>().Single(method => method.IsGenericMethod)
                .MakeGenericMethod(typeof(double));
    }
}
