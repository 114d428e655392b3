using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>The matrices of <see cref="FluxCycle"/>, from the weights on each cell. All members are collective.</summary>
/// <remarks>
/// Essential boundaries and Robin conditions enter as penalties. Holding everything at zero there would forbid a flux along a
/// slender part, and the flow around a hole, whose potential is some constant on its boundary.
/// </remarks>
internal sealed class AuxiliaryLaplacians
{
    // A potential matters only up to a constant. This much mass, in units of the mesh's length, picks one.
    private const double Shift = 1e-3;

    private readonly Space space;
    private readonly DeRham maps;
    private readonly FluxWeights weights;
    private readonly List<int> boundary = [];
    private readonly double shift;
    private readonly double[] masses;
    private readonly double[] fieldWeights;
    private readonly double[] potentialWeights;

    public AuxiliaryLaplacians(Space space, DeRham maps, FluxWeights weights)
    {
        (this.space, this.maps, this.weights) = (space, maps, weights);
        Entities edges = space.EntitiesOf(1);
        masses = new double[space.Vertices.Count];
        (fieldWeights, potentialWeights) = (new double[edges.Count], new double[edges.Count]);
        var onEdges = new double[space.Mesh.Dimension == 3 ? edges.Count : 0];
        AddCells(edges, onEdges);
        foreach (int slot in space.Mesh.BoundaryFacets())
        {
            if (weights.Boundary[space.Facets.OfCells[slot]] > 0)
                boundary.Add(space.Facets.OfCells[slot]);
        }

        (HasBoundary, shift) = (space.World.Any(boundary.Count > 0), Shift / Math.Pow(Bounds.Of(space.Mesh).LongestSide, 2));
        if (space.Mesh.Dimension == 2)
            return;
        foreach (int facet in boundary)
        {
            foreach (int edge in maps.Curl.Sides.AsSpan(3 * facet, 3))
                onEdges[edge] += weights.Boundary[facet];
        }

        edges.Exchange.AddToOwners(onEdges, 1);
        EdgeDiagonal = onEdges[..edges.OwnedCount];
    }

    public bool HasBoundary { get; }

    /// <summary>In 3D, the energy of the curl of each owned edge's function.</summary>
    public double[] EdgeDiagonal { get; } = [];

    /// <summary>For one component of the smooth field. The boundary holds it as far as it is the normal one.</summary>
    public VertexMatrix Field(int axis)
    {
        int dimension = space.Mesh.Dimension;
        double[] held = [.. masses];
        foreach (int facet in boundary)
        {
            double direction = maps.OnFacets.Directions[facet * dimension + axis];
            foreach (int vertex in maps.OnFacets.Corners.AsSpan(facet * dimension, dimension))
                held[vertex] += weights.Boundary[facet] * dimension * direction * direction;
        }

        return new VertexMatrix(fieldWeights, held, "field_");
    }

    /// <summary>For one component of the potential. The boundary keeps it constant as far as it is a tangential one.</summary>
    public VertexMatrix Potential(int axis)
    {
        double[] tied = [.. potentialWeights];
        foreach (int facet in boundary)
        {
            if (space.Mesh.Dimension == 2)
            {
                tied[facet] += weights.Boundary[facet];
                continue;
            }

            ReadOnlySpan<double> normal = maps.OnFacets.Directions.AsSpan(3 * facet, 3);
            double tangential = Math.Pow(normal[(axis + 1) % 3], 2) + Math.Pow(normal[(axis + 2) % 3], 2);
            foreach (int edge in maps.Curl.Sides.AsSpan(3 * facet, 3))
                tied[edge] += weights.Boundary[facet] * tangential / Math.Sqrt(tangential + normal[axis] * normal[axis]);
        }

        var shifted = new double[masses.Length];
        for (int vertex = 0; vertex < shifted.Length; vertex++)
            shifted[vertex] = shift * masses[vertex];
        return new VertexMatrix(tied, shifted, "potential_");
    }

    private void AddCells(Entities edges, double[] onEdges)
    {
        (Mesh mesh, int corners, int[] vertices) = (space.Mesh, space.Mesh.Corners, space.Vertices.OfCells);
        int[][] edgeCorners = Simplex.Parts(mesh.Dimension, 1);
        Span<double> products = stackalloc double[16];
        for (int cell = 0, slot = 0; cell < mesh.CellCount; cell++)
        {
            var map = new CellMap(mesh, cell);
            map.GradientProducts(products);
            (double mass, double divergence) = (weights.Mass[cell] * map.Measure, weights.Divergence[cell] * map.Measure);
            for (int corner = 0; corner < corners; corner++)
                masses[vertices[cell * corners + corner]] += mass / corners;
            foreach (int[] ends in edgeCorners)
            {
                (int edge, double product) = (edges.OfCells[slot++], products[ends[0] * corners + ends[1]]);
                fieldWeights[edge] -= divergence * product;
                potentialWeights[edge] -= mass * product;
                if (onEdges.Length > 0)
                    onEdges[edge] += 4 * mass * (products[ends[0] * 5] * products[ends[1] * 5] - product * product);
            }
        }
    }
}
