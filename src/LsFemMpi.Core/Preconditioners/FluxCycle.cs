using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Hiptmair and Xu's auxiliary-space correction for a row of sigma in RT_0. All members are collective.</summary>
/// <remarks>
/// What Jacobi leaves of a flux is a smooth vector field plus the curl of a potential, and multigrid finds each from Laplace's
/// equation on the vertices. The potential is a scalar in 2D. In 3D it lives on the edges, and is split once more.
/// </remarks>
internal sealed class FluxCycle : IBlockCycle
{
    /// <summary>Of Jacobi on facets and edges, whose corrections overlap those of the auxiliary spaces.</summary>
    public const double Damping = 0.5;

    private readonly DeRham maps;

    // In 2D the potential takes the field's third lane.
    private readonly VertexMultigrid forField;
    private readonly VertexMultigrid? forPotential;
    private readonly double[] inverseOnEdges;
    private readonly double[] potential;

    public FluxCycle(Space space, DeRham maps, VertexHierarchy hierarchy, FluxWeights weights)
    {
        this.maps = maps;
        var problems = new AuxiliaryLaplacians(space, maps, weights);

        // Only the boundary tells one axis from another.
        VertexMatrix[] ByAxis(int count, Func<int, VertexMatrix> of) =>
            problems.HasBoundary ? [.. Enumerable.Range(0, count).Select(of)] : [.. Enumerable.Repeat(of(0), count)];
        bool isPlane = space.Mesh.Dimension == 2;
        forField = new(hierarchy, isPlane ? [.. ByAxis(2, problems.Field), problems.Potential(0)] : ByAxis(3, problems.Field));
        forPotential = isPlane ? null : new(hierarchy, ByAxis(3, problems.Potential));
        inverseOnEdges = Array.ConvertAll(problems.EdgeDiagonal, entry => entry > 0 ? Damping / entry : 0);
        potential = new double[maps.Curl.SubEntities.Count];
        Input = new double[space.Facets.OwnedCount];
    }

    public double[] Input { get; }

    public double[] Output => Input;

    public void Apply()
    {
        Span<double> field = forField.Values;
        maps.OnFacets.Restrict(Input, field);
        maps.Curl.Restrict(Input, potential);
        if (forPotential is null)
        {
            for (int vertex = 0; vertex < potential.Length; vertex++)
                field[vertex * VertexMultigrid.Width + 2] = potential[vertex];
            forField.Apply();
            for (int vertex = 0; vertex < potential.Length; vertex++)
                potential[vertex] = field[vertex * VertexMultigrid.Width + 2];
        }
        else
        {
            forField.Apply();
            maps.Curl.SubEntities.Exchange.AddToOwners(potential, 1);
            maps.OnEdges.Restrict(potential, forPotential.Values);
            forPotential.Apply();
            for (int edge = 0; edge < inverseOnEdges.Length; edge++)
                potential[edge] *= inverseOnEdges[edge];
            maps.OnEdges.Add(forPotential.Values, potential);
            maps.Curl.SubEntities.Exchange.UpdateGhosts(potential, 1);
        }

        Array.Clear(Output);
        maps.OnFacets.Add(field, Output);
        maps.Curl.Add(potential, Output);
    }

    public void Dispose()
    {
        forField.Dispose();
        forPotential?.Dispose();
    }
}
