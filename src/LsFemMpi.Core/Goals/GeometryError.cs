using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>Roughly what a quantity loses because the first mesh's curved cells are only close to the drawing.</summary>
/// <remarks>
/// The drawing is not known, so each curved edge is taken to stand for an arc of a circle. A parabola through an arc that turns
/// by 2θ misses its direction by up to θ³/4, and its place by θ³/120 of the chord in the mean. Such a strain ε of the curved
/// cells changes a quantity by about ε ∫ |σ| |z| dx, with the adjoint's flux z (the volume form of the shape derivative).
/// </remarks>
internal static class GeometryError
{
    private const double OfDirection = 1.0 / 4;
    private const double OfPlace = 1.0 / 32;
    private const double OfCubic = 0.3;

    /// <summary>Collective.</summary>
    /// <param name="bar">The quantity's bar.</param>
    /// <param name="first">The first mesh.</param>
    /// <param name="domain">The level's domain.</param>
    /// <param name="state">The solution, with the adjoint as the other vector.</param>
    /// <param name="point">Where the quantity takes a gradient or a flux, which feels the direction of the edges nearby.</param>
    public static double Of(ErrorBar bar, Mesh first, Domain domain, State state, double[]? point)
    {
        if (first.GeometryOrder == 1)
            return 0;
        double[] sums = new double[2];
        (double nearest, double there) = (double.PositiveInfinity, 0);
        for (int cell = 0; cell < first.CellCount; cell++)
        {
            if (!first.IsCurved(cell))
                continue;
            (var map, double cube) = (new CellMap(first, cell), Math.Pow(HalfTurn(first, cell), 3));
            (sums[0], sums[1]) = (sums[0] + map.Measure * cube, sums[1] + map.Measure);
            double distance = point is null ? 0 : SquaredDistance(first, cell, point);
            (nearest, there) =
                distance < nearest ? (distance, cube) : (nearest, distance == nearest ? Math.Max(there, cube) : there);
        }

        first.World.Sum(sums);
        there = first.World.Max(first.World.Min(nearest) == nearest ? there : 0);
        double mean = sums[0] > 0 ? sums[0] / sums[1] : 0, strain = point is null ? OfPlace * mean : OfDirection * there;
        IEnumerable<Part> curved = domain.Regions.Where(part => part.Cells.Kind != GeometryKind.Straight);
        double sensitivity = domain.Integrate(curved, 1, material => [Product(domain.Model, material)], state)[0];

        // An integral also feels the length or the area itself, which is off by θ⁴/30.
        double ofMeasure = bar.Quantity.Kind == QuantityKind.Integral ? Math.Abs(bar.Value) * Math.Pow(mean, 4.0 / 3) / 30 : 0;
        return (first.GeometryOrder == 2 ? 1 : OfCubic) * (strain * sensitivity + ofMeasure);
    }

    private static Node Product(Model model, Material material)
    {
        Symbols symbols = model.Symbols;
        Node Size(Unknown unknown, VectorSymbols vector) =>
            material.Weightings[unknown.Index].OfGradient
                * symbols.SumOfSquares(unknown.Strain(symbols, vector[unknown.Value].All))
            + material.Weightings[unknown.Index].OfFlux
            * symbols.SumOfSquares(unknown.Flux is { } flux ? vector[flux].Values : []);
        return symbols.Graph.Sum(model.Unknowns.Select(unknown =>
            (symbols.Weights.ElementAtOrDefault(unknown.Index) ?? symbols.Graph.One) / 2
            * symbols.Graph.Sqrt(Size(unknown, symbols.Current) * Size(unknown, symbols.Other))));
    }

    // The largest angle between an edge and its chord.
    private static double HalfTurn(Mesh mesh, int cell)
    {
        double largest = 0;
        foreach (int[] edge in mesh.Bulges.Bubbles.Edges)
        {
            ReadOnlySpan<double> from = mesh.Vertex(mesh.Cell(cell)[edge[0]]), to = mesh.Vertex(mesh.Cell(cell)[edge[1]]);
            ReadOnlySpan<double> bulge = mesh.Bulge(cell).Slice(mesh.Bulges.Bubbles.OfEdge(edge[0], edge[1]), mesh.Dimension);
            (double chord, double along) = (0, 0);
            for (int axis = 0; axis < mesh.Dimension; axis++)
                (chord, along) = (chord + Math.Pow(to[axis] - from[axis], 2), along + (to[axis] - from[axis]) * bulge[axis]);
            largest = Math.Max(largest, (Vectors.Dot(bulge, bulge) - along * along / chord) / chord);
        }

        return Math.Sqrt(largest);
    }

    // To the nearest corner.
    private static double SquaredDistance(Mesh mesh, int cell, double[] point)
    {
        double least = double.PositiveInfinity;
        foreach (int vertex in mesh.Cell(cell))
        {
            double sum = 0;
            for (int axis = 0; axis < point.Length; axis++)
                sum += Math.Pow(mesh.Vertex(vertex)[axis] - point[axis], 2);
            least = Math.Min(least, sum);
        }

        return least;
    }
}
