using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>The matrix K of a scalar's law A (σ + K∇u) = 0, at the first guess. A flux has the energy ‖K^(-½) σ‖².</summary>
internal sealed class Conductivity
{

    // A⁻¹, and a root of Scalar K⁻¹. They are null where A and K are multiples of the identity.
    private readonly Tensor? toFlux;
    private readonly Tensor? root;

    private Conductivity(Symbols symbols, Tensor ofFlux, Tensor ofGradient)
    {
        (Graph graph, int dimension) = (symbols.Graph, symbols.Dimension);
        var identity = Tensor.Identity(graph, dimension);
        bool IsScalar(Tensor matrix) => matrix.Entries.SequenceEqual((matrix[0] * identity).Entries);
        if (IsScalar(ofFlux) && IsScalar(ofGradient))
        {
            (Scalar, Anisotropy, OfFlux) = (graph.Abs(ofGradient[0] / ofFlux[0]), graph.One, ofFlux[0] * ofFlux[0]);
            return;
        }

        toFlux = ofFlux.Inverse();
        Tensor matrix = toFlux.Dot(ofGradient).Symmetric();
        Node mean = matrix.Trace() / dimension;
        Tensor inverse = (1 / mean * matrix + graph.Constant(1 / MostContrast(symbols)) * identity).Inverse();
        Tensor factor = Cholesky(inverse);
        Anisotropy = factor.Inner(factor) / dimension;
        (Scalar, OfFlux, root) = (graph.Abs(mean) / Anisotropy, graph.One, 1 / graph.Sqrt(Anisotropy) * factor);
    }

    /// <summary>The harmonic mean of K's eigenvalues, which is near the smallest. NaN if K is indefinite.</summary>
    public Node Scalar { get; }

    /// <summary>Their arithmetic mean over the harmonic one.</summary>
    public Node Anisotropy { get; }

    /// <summary>What the square of <see cref="Measured"/> makes of a unit error in the flux.</summary>
    public Node OfFlux { get; }

    /// <summary><see cref="Scalar"/> at some states far from the guess.</summary>
    public Node[] AtOtherStates { get; private set; } = [];

    /// <summary>The weights follow K over this ratio, from place to place or by direction.</summary>
    /// <remarks>
    /// The balance outweighs the stiffest law by as much. More would drown in round-off. Around an axis RT has no fluxes without
    /// divergence, and CG's steps grow as the root of the ratio.
    /// </remarks>
    public static double MostContrast(Symbols symbols) => symbols.IsAxisymmetric ? 32 : 1e6;

    /// <summary>Null where K has no meaning, or shows the shape of a first guess that the solution need not have.</summary>
    public static Conductivity? Of(StartState start, Residual law)
    {
        (Symbols symbols, Unknown unknown) = (start.Symbols, law.Unknown);
        if (unknown is not { Components: 1, Flux: { } flux } || law.Entries.Length != symbols.Dimension)
            return null;
        Node[] variables = [.. symbols.Current[flux].Values, .. symbols.Current[unknown.Value].Derivatives];
        Node[] columns = [.. variables.SelectMany(variable => symbols.Derivative(law.Entries, variable))];
        Tensor Matrix(Node[] half) => Tensor.Matrix(symbols.Dimension, half).Transpose();
        Conductivity From(Node[] both) => new(symbols, Matrix(both[..(both.Length / 2)]), Matrix(both[(both.Length / 2)..]));
        if (!start.IsUniformFor(columns))
            return null;
        Conductivity found = From(start.At(columns));
        found.AtOtherStates = [From(start.AtOther(columns, 2, 1e20)).Scalar, From(start.AtOther(columns, 0.25, 1e20)).Scalar];
        return found;
    }

    /// <summary>A flux, stretched so that each direction counts by its resistance.</summary>
    public Node[] Stretched(Node[] flux) => root?.Dot(Tensor.Vector(flux)).Entries ?? flux;

    /// <summary>The law's residual as a flux that is <see cref="Stretched"/>.</summary>
    public Node[] Measured(Node[] residual) => Stretched(toFlux?.Dot(Tensor.Vector(residual)).Entries ?? residual);

    // The upper triangle U with UᵀU equal to the matrix.
    private static Tensor Cholesky(Tensor matrix)
    {
        (int size, Graph graph) = (matrix.Dimension, matrix[0].Graph);
        Node[] upper = Array.ConvertAll(matrix.Entries, _ => graph.Zero);
        for (int row = 0; row < size; row++)
        {
            for (int column = row; column < size; column++)
            {
                Node rest = matrix[row, column]
                    - graph.Sum(
                        Enumerable.Range(0, row).Select(above => upper[above * size + row] * upper[above * size + column]));
                upper[row * size + column] = column == row ? graph.Sqrt(rest) : rest / upper[row * size + row];
            }
        }

        return Tensor.Matrix(size, upper);
    }
}
