using System.Globalization;

namespace LsFemMpi.Formulas;

/// <summary>A scalar expression. Within one graph, expressions of the same structure are the same object.</summary>
internal sealed class Node(Graph graph, int id, Operation operation, Node[] operands, double value, string name, Table? table)
{
    public Graph Graph { get; } = graph;

    /// <summary>Ascends in the order of creation, so operands come before their users.</summary>
    public int Id { get; } = id;

    public Operation Operation { get; } = operation;

    public Node[] Operands { get; } = operands;

    /// <summary>The value of a constant; NaN for other nodes.</summary>
    public double Value { get; } = value;

    /// <summary>The name of a variable; empty for other nodes.</summary>
    public string Name { get; } = name;

    /// <summary>The table of a look-up or of its slope; null for other nodes.</summary>
    public Table? Table { get; } = table;

    public bool IsConstant => Operation == Operation.Constant;

    public bool IsVariable => Operation == Operation.Variable;

    public bool IsZero => Value == 0;

    public bool IsComparison => Operation is Operation.Less or Operation.Equal;

    /// <summary>Whether its value or its slope can jump as its operands vary.</summary>
    public bool HasKink => IsComparison || Operation is Operation.Min or Operation.Max or Operation.Abs or Operation.Lookup;

    /// <summary>This node as a constant factor times the rest.</summary>
    public (double Factor, Node Core) Factored =>
        IsConstant ? (Value, Graph.One)
        : Operation == Operation.Multiply && Operands[0].IsConstant ? (Operands[0].Value, Operands[1])
        : (1, this);

    public static Node operator -(Node a) => -1 * a;

    public static Node operator +(Node a, Node b) => a.Graph.Add(a, b);

    public static Node operator +(Node a, double b) => a + a.Graph.Constant(b);

    public static Node operator +(double a, Node b) => b.Graph.Constant(a) + b;

    public static Node operator -(Node a, Node b) => a + -b;

    public static Node operator -(Node a, double b) => a + -b;

    public static Node operator -(double a, Node b) => a + -b;

    public static Node operator *(Node a, Node b) => a.Graph.Multiply(a, b);

    public static Node operator *(Node a, double b) => b * a;

    public static Node operator *(double a, Node b) => b.Graph.Constant(a) * b;

    public static Node operator /(Node a, Node b) => a.Graph.Divide(a, b);

    public static Node operator /(Node a, double b) => a / a.Graph.Constant(b);

    public static Node operator /(double a, Node b) => b.Graph.Constant(a) / b;

    public override string ToString() =>
        IsConstant ? Value.ToString(CultureInfo.InvariantCulture) : IsVariable ? Name : $"{Operation}#{Id}";
}
