using System.Collections.Concurrent;
using LsFemMpi.Elements;
using LsFemMpi.Spaces;
using MathNet.Numerics.LinearAlgebra;

namespace LsFemMpi.LeastSquares;

/// <summary>An element's functions at the points of a rule.</summary>
internal sealed class Tabulation
{
    private static readonly ConcurrentDictionary<int, Tabulation> Known = new();

    public Tabulation(Element element, Quadrature rule)
    {
        Rule = rule;
        (U, Sigma) = (Tabulate(element.U), Tabulate(element.Sigma));
        IEnumerable<double> coordinates =
            Enumerable.Range(1, element.Dimension).SelectMany(axis => rule.Points.Select(point => point[axis]));
        PerPoint = AlignedBuffer.Of([.. coordinates, .. rule.Weights]);
    }

    public Quadrature Rule { get; }

    /// <summary>By quantity, point and function.</summary>
    public AlignedBuffer U { get; }

    /// <summary>By quantity, point and function.</summary>
    public AlignedBuffer Sigma { get; }

    /// <summary>The values of <see cref="Pullback.PerPoint"/>.</summary>
    public AlignedBuffer PerPoint { get; }

    /// <summary>The tabulation for a rule of some degree on a facet or the whole cell.</summary>
    public static Tabulation Of(Element element, int degree, int facet) => Known.GetOrAdd(
        ((element.Dimension * 10 + element.Order) * 10 + facet + 1) * 100 + degree,
        _ => new Tabulation(element, facet == Interpolation.WholeCell
            ? Quadrature.OfDegree(element.Dimension, degree)
            : Quadrature.OfDegree(element.Dimension - 1, degree).OnFacet(facet)));

    private AlignedBuffer Tabulate(Basis basis)
    {
        var table = new double[(basis.Dimension + 1) * Rule.Count * basis.Count];
        for (int point = 0; point < Rule.Count; point++)
        {
            Matrix<double> values = basis.Evaluate(Rule.Points[point]);
            for (int quantity = 0; quantity <= basis.Dimension; quantity++)
            {
                for (int function = 0; function < basis.Count; function++)
                    table[(quantity * Rule.Count + point) * basis.Count + function] = values[quantity, function];
            }
        }

        return AlignedBuffer.Of(table);
    }
}
