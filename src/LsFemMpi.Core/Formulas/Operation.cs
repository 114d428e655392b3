namespace LsFemMpi.Formulas;

/// <summary>What a node computes. A negation is a product with -1, and a difference a sum with a negation.</summary>
/// <remarks>Kernels look the names up: from <see cref="Sqrt"/> on in .NET's vectors, from <see cref="Pow"/> on in C.</remarks>
internal enum Operation
{
    Constant,
    Variable,
    Add,
    Multiply,
    Divide,
    Less,
    Equal,
    Select,
    Lookup,
    Slope,
    Sqrt,
    Abs,
    Min,
    Max,
    Pow,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
}

internal static class Operations
{
    /// <summary>The value of an operation of one or two numbers.</summary>
    public static double Apply(this Operation operation, double a, double b) => operation switch
    {
        Operation.Add => a + b,
        Operation.Multiply => a * b,
        Operation.Divide => a / b,
        Operation.Less => a < b ? 1 : 0,
        Operation.Equal => a == b ? 1 : 0,
        Operation.Sqrt => Math.Sqrt(a),
        Operation.Abs => Math.Abs(a),
        Operation.Min => Math.Min(a, b),
        Operation.Max => Math.Max(a, b),
        Operation.Pow => Math.Pow(a, b),
        Operation.Exp => Math.Exp(a),
        Operation.Log => Math.Log(a),
        Operation.Sin => Math.Sin(a),
        Operation.Cos => Math.Cos(a),
        Operation.Tan => Math.Tan(a),
        Operation.Asin => Math.Asin(a),
        Operation.Acos => Math.Acos(a),
        Operation.Atan => Math.Atan(a),
        Operation.Atan2 => Math.Atan2(a, b),
        Operation.Sinh => Math.Sinh(a),
        Operation.Cosh => Math.Cosh(a),
        Operation.Tanh => Math.Tanh(a),
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };
}
