using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>Roughly what a quantity loses because the first mesh's curved cells are only close to the drawing.</summary>
/// <remarks>
/// The drawing is not known, so each curved edge is taken to stand for an arc of a circle. A parabola through an arc that turns
/// by 2θ misses its direction by ε = θ³/4. Where curved facets meet at a larger kink, that is taken for ε. Such a strain of the
/// curved cells changes a quantity by about ε ∫ |σ| |z| dx, with the adjoint's flux z (the volume form of the shape derivative).
/// </remarks>
/// <param name="first">The first mesh.</param>
internal sealed class GeometryError(Mesh first)
{
    // The strain changes sign along an edge, so what is not taken right there feels only this much of it.
    private const double InTheMean = 1.0 / 8;
    private const double OfCubic = 0.3;

    // A normal that is further than this from the mean at its vertex is at a true edge.
    private const double MostKink = 0.02;

    private double[]? strains;

    /// <summary>Collective.</summary>
    /// <param name="bar">The quantity's bar.</param>
    /// <param name="domain">The level's domain.</param>
    /// <param name="state">The solution, with the adjoint as the other vector.</param>
    /// <param name="point">Where the quantity takes a gradient or a flux, which feels the direction of the edges nearby.</param>
    public double Of(ErrorBar bar, Domain domain, State state, double[]? point)
    {
        if (first.GeometryOrder == 1)
            return 0;
        strains ??= Strains(first);
        double[] sums = new double[2];
        (double nearest, double there) = (double.PositiveInfinity, 0);
        for (int cell = 0; cell < first.CellCount; cell++)
        {
            if (!first.IsCurved(cell))
                continue;
            (double measure, double distance) =
                (new CellMap(first, cell).Measure, point is null ? 0 : SquaredDistance(first, cell, point));
            (sums[0], sums[1]) = (sums[0] + measure * strains[cell], sums[1] + measure);
            if (distance <= nearest)
                (nearest, there) = (distance, Math.Max(distance == nearest ? there : 0, strains[cell]));
        }

        first.World.Sum(sums);
        there = first.World.Max(first.World.Min(nearest) == nearest ? there : 0);
        double mean = sums[0] > 0 ? sums[0] / sums[1] : 0;
        IEnumerable<Part> curved = domain.Regions.Where(part => part.Cells.Kind != GeometryKind.Straight);
        double sensitivity = domain.Integrate(curved, 1, material => [Product(domain.Model, material)], state)[0];

        // An integral also feels the length or the area itself, which is off by θ⁴/30.
        return (point is null ? InTheMean * mean : there) * sensitivity
            + (bar.Quantity.Kind == QuantityKind.Integral ? Math.Abs(bar.Value) * Math.Pow(4 * mean, 4.0 / 3) / 30 : 0);
    }

    // The ε of each cell.
    private static double[] Strains(Mesh mesh)
    {
        (var strains, var vertices) = (new double[mesh.CellCount], new Entities(mesh, 0));
        for (int cell = 0; cell < strains.Length; cell++)
            strains[cell] =
                !mesh.IsCurved(cell) ? 0 : Math.Pow(HalfTurn(mesh, cell), 3) / 4 * (mesh.GeometryOrder == 2 ? 1 : OfCubic);
        AddKinks(mesh, vertices, mesh.BoundaryFacets(), strains, isTwoSided: false);
        if (mesh.Groups.HasJumps)
            AddKinks(mesh, vertices, mesh.InnerFacets(), strains, isTwoSided: true);
        return strains;
    }

    // The normals of two sides would cancel in a sum. There, the mean direction near n is (Σ m mᵀ) n.
    private static void AddKinks(Mesh mesh, Entities vertices, List<int> facets, double[] strains, bool isTwoSided)
    {
        (int dimension, int rows) = (mesh.Dimension, isTwoSided ? mesh.Dimension : 1);
        (List<(int Slot, double[] Normal)> corners, var sums) = ([], new double[vertices.Count * rows * dimension]);
        Span<double> Sum(int slot, int row) => sums.AsSpan((vertices.OfCells[slot] * rows + row) * dimension, dimension);
        foreach ((int cell, int facet) in facets.Select(slot => Math.DivRem(slot, mesh.Corners)))
        {
            foreach (int corner in Enumerable.Range(0, mesh.Corners).Where(corner => corner != facet))
            {
                (var at, var normal, int slot) = (new double[mesh.Corners], new double[dimension], cell * mesh.Corners + corner);
                at[corner] = 1;
                CellMap.At(mesh, cell, at).Facet(facet, normal);
                for (int row = 0; row < rows; row++)
                    Vectors.Add(Sum(slot, row), isTwoSided ? normal[row] : 1, normal);
                if (mesh.IsCurved(cell))
                    corners.Add((slot, normal));
            }
        }

        vertices.Exchange.ShareSums(sums, rows * dimension);
        foreach ((int slot, double[] normal) in corners)
        {
            var sum = new double[dimension];
            for (int row = 0; row < rows; row++)
                Vectors.Add(sum, isTwoSided ? normal[row] : 1, Sum(slot, row));
            Vectors.Add(normal, -1 / Math.Sqrt(Vectors.Dot(sum, sum)), sum);
            if (Math.Sqrt(Vectors.Dot(normal, normal)) is < MostKink and var kink)
                strains[slot / mesh.Corners] = Math.Max(strains[slot / mesh.Corners], kink);
        }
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
