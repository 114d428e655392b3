using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>One point and a constant u, at which expressions can be judged before there is a solution.</summary>
internal sealed record SampleState(Bounds Bounds, Moment Moment)
{
    /// <summary>The values of some expressions where every component of u is <paramref name="u"/>, and sigma is zero.</summary>
    public double[] Evaluate(Symbols symbols, IReadOnlyList<Node> expressions, double u = 0)
    {
        var values = new Dictionary<Node, double> { [symbols.CellSize] = Bounds.LongestSide, [symbols.Normal[0]] = 1 };

        // Off the centre, where symmetric data vanish.
        for (int axis = 0; axis < symbols.Dimension; axis++)
            values[symbols.Position[axis]] = double.Lerp(Bounds.Low[axis], Bounds.High[axis], 0.43 + 0.09 * axis);
        foreach ((Node variable, double value) in symbols.Uniform.Zip(Moment.Values))
            values[variable] = value;
        foreach (Node variable in symbols.Current.U.Concat(symbols.Previous.U))
            values[variable] = u;
        return Graph.Evaluate(expressions, variable => values.GetValueOrDefault(variable));
    }
}
