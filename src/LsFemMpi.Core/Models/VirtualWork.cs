using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>A part of M Π′(u) v, the derivative of an unknown's potential energy. The modulus M gives it the unit of F.</summary>
/// <remarks>Only the derivative is ever needed, so loads that have no potential fit in too.</remarks>
/// <param name="Unknown">The unknown.</param>
/// <param name="Factors">What multiplies each of <see cref="FieldSymbols.All"/> of the virtual displacement v.</param>
/// <param name="IsSymmetric">Whether its derivative by u is known to be. If not, the operator takes the symmetric part.</param>
internal sealed record VirtualWork(Unknown Unknown, Node[] Factors, bool IsSymmetric)
{
    // Times the law's stiffness over h. It must exceed the constant of the trace inequality, also on flat cells of order 3.
    private const double Penalty = 200;

    /// <summary>Whether it has only ∇v, for which a rule two degrees lower keeps the rate (Ciarlet, 1978, section 4.1).</summary>
    public bool IsOfLawAlone => Array.TrueForAll(Factors[..Unknown.Components], factor => factor.IsZero);

    /// <summary>P(u) : ∇v + source · v, where div σ = source.</summary>
    public static VirtualWork[] InCells(Material material, Unknown unknown)
    {
        (Symbols symbols, Node[] law) = (material.Start.Symbols, material.Laws[unknown]);
        FieldSymbols flux = symbols.Current[unknown.Flux!];
        Node Divergence(int row) => flux.Derivatives[row]
            + (symbols.IsAxisymmetric ? flux.Values[row * symbols.Dimension] / symbols.Position[0] : symbols.Graph.Zero);
        Node[] source = WithLaw(
            material, unknown, [.. Balance.Defect(material, unknown)!.Select((defect, row) => Divergence(row) - defect)]);
        return Graph.DependsOn(source, symbols.Current[unknown.Value].All)
            ? [Scaled(material, unknown, source, law, isSymmetric: false)]
            : [Scaled(material, unknown, [], law, isSymmetric: true), Scaled(material, unknown, source, [], isSymmetric: true)];
    }

    /// <summary>-t · v, with the given flux t.</summary>
    public static VirtualWork OfFluxes(Material material, Unknown unknown, Node[] fluxes)
    {
        Node[] factors = WithLaw(material, unknown, Array.ConvertAll(fluxes, flux => -flux));
        return Scaled(material, unknown, factors, [], !Graph.DependsOn(factors, material.Start.Symbols.Current.All));
    }

    /// <summary>The derivative of (β u·m / 2h - m·P(u)n) u·m, which imposes u·m = 0 (Nitsche, 1971).</summary>
    public static VirtualWork OfSliding(Material material, Unknown unknown, Tensor normal)
    {
        (Symbols symbols, Node[] law) = (material.Start.Symbols, material.Laws[unknown]);
        FieldSymbols value = symbols.Current[unknown.Value];
        Node gap = value.Tensor.Inner(normal);
        Node pressure = Tensor.Matrix(symbols.Dimension, law).Dot(Tensor.Vector(symbols.Normal)).Inner(normal);
        Node stiffness = material.Start.At(symbols.Derivative(law, value.Derivatives[0])[0]);
        Node[] factors = symbols.Graph.Gradient(
            [(Penalty / 2 * stiffness / symbols.CellSize * gap - pressure) * gap], [symbols.Graph.One], value.All);
        return Scaled(material, unknown, factors[..unknown.Components], factors[unknown.Components..], isSymmetric: true);
    }

    private static Node[] WithLaw(Material material, Unknown unknown, Node[] expressions)
    {
        Symbols symbols = material.Start.Symbols;
        FieldSymbols flux = symbols.Current[unknown.Flux!];
        return symbols.Graph.Substitute(
            expressions,
            flux.All.Zip([.. material.Laws[unknown], .. flux.Derivatives.Select(_ => symbols.Graph.Zero)]).ToDictionary());
    }

    // Missing factors are zero.
    private static VirtualWork Scaled(Material material, Unknown unknown, Node[] ofValue, Node[] ofGradient, bool isSymmetric)
    {
        Symbols symbols = material.Start.Symbols;
        Node weight = material.Weightings[unknown.Index].Scales.Modulus
            * (symbols.Weights.ElementAtOrDefault(unknown.Index) ?? symbols.Graph.One);
        IEnumerable<Node> Padded(Node[] factors, int count) =>
            Enumerable.Range(0, count).Select(index => factors.Length == 0 ? symbols.Graph.Zero : weight * factors[index]);
        return new VirtualWork(
            unknown, [.. Padded(ofValue, unknown.Components), .. Padded(ofGradient, unknown.Components * symbols.Dimension)],
                isSymmetric);
    }
}
