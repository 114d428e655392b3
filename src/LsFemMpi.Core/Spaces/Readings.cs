using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;
using MathNet.Numerics.LinearAlgebra;

namespace LsFemMpi.Spaces;

/// <summary>A point of the mesh, known to the rank that holds it.</summary>
internal sealed record Location(int Rank, int Cell, double[] Barycentric);

/// <summary>Reads u at single points, and the flux through boundaries, from a vector of a space.</summary>
internal static class Readings
{
    // In barycentric coordinates: a point typed with a few digits may lie a little outside the boundary.
    private const double Slack = 1e-6;

    /// <summary>Collective. The cell in which a point lies deepest, or null when it is outside the mesh.</summary>
    /// <param name="mesh">The mesh.</param>
    /// <param name="point">The point.</param>
    /// <param name="mustBeInside">False for a point already accepted on a coarser mesh, whose cells allowed more slack.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Location? Locate(Mesh mesh, double[] point, bool mustBeInside = true)
    {
        var barycentric = new double[mesh.Corners];
        (double best, int bestCell) = (double.NegativeInfinity, -1);
        for (int cell = 0; cell < mesh.CellCount && best < 0; cell++)
        {
            new CellMap(mesh, cell).Locate(point, barycentric);
            double depth = Math.Min(Math.Min(barycentric[0], barycentric[1]), Math.Min(barycentric[2], barycentric[^1]));
            if (depth > best)
                (best, bestCell) = (depth, cell);
        }

        double deepest = mesh.World.Max(best);
        if (mustBeInside && !(deepest >= -Slack))
            return null;
        int rank = (int)mesh.World.Min(best == deepest ? mesh.World.Rank : long.MaxValue);
        if (rank == mesh.World.Rank)
            new CellMap(mesh, bestCell).Locate(point, barycentric);
        return new Location(rank, bestCell, barycentric);
    }

    /// <summary>Collective.</summary>
    public static double[] U(Space space, double[] vector, Location location)
    {
        var u = new double[space.Components];
        if (location.Rank == space.World.Rank)
        {
            Matrix<double> basis = space.Element.U.Evaluate(location.Barycentric);
            ReadOnlySpan<int> nodes = space.Nodes(location.Cell);
            for (int i = 0; i < basis.ColumnCount * u.Length; i++)
                u[i % u.Length] += basis[0, i / u.Length] * vector[nodes[i / u.Length] * u.Length + i % u.Length];
        }

        return space.World.Broadcast(u, location.Rank);
    }

    /// <summary>Collective. The integral of sigma·n over each group of boundary facets, by group and component.</summary>
    public static double[][] Fluxes(Space space, double[] vector)
    {
        (Mesh mesh, int components) = (space.Mesh, space.Components);
        var fluxes = new double[mesh.Groups.Boundaries.Length * components];
        foreach (int slot in mesh.BoundaryFacets())
        {
            // The RT_0 coefficient is the flux through the facet.
            (int cell, int facet) = Math.DivRem(slot, mesh.Corners);
            int sign = Math.Sign(new CellMap(mesh, cell).Determinant) * Simplex.FacetSign(facet);
            int first = space.Nodes(cell)[space.Element.U.Count + facet] * components;
            foreach (int group in mesh.Groups.FacetLabels[mesh.FacetLabels[slot]])
            {
                for (int component = 0; component < components; component++)
                    fluxes[group * components + component] += sign * vector[first + component];
            }
        }

        space.World.Sum(fluxes);
        return [.. fluxes.Chunk(components)];
    }
}
