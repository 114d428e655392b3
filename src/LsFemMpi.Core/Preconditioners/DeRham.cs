using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>The maps between the lowest-order spaces of one mesh, on which auxiliary-space methods rest.</summary>
internal sealed class DeRham
{
    /// <summary>Collective.</summary>
    public DeRham(Space space)
    {
        int dimension = space.Mesh.Dimension;
        (Curl, OnEdges) = (new Coboundary(space, dimension - 1), new Moments(space, 1));
        OnFacets = dimension == 2 ? OnEdges : new Moments(space, 2);
    }

    /// <summary>From potentials to fluxes.</summary>
    public Coboundary Curl { get; }

    public Moments OnEdges { get; }

    public Moments OnFacets { get; }
}
