using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Finds the vertices at which the solution seems singular: the error around them stands far out.</summary>
internal static class Singularities
{
    // The cells at such a vertex hold this share of the squared estimator, and as much as this many mean cells.
    private const double LeastShare = 1e-3;
    private const double MeanCells2D = 40;
    private const double MeanCells3D = 1000;

    /// <summary>Collective. Each cell at such a vertex, and that vertex of the mesh.</summary>
    public static List<(int Cell, int Vertex)> Find(Space space, double[] indicators)
    {
        (Mesh mesh, Entities vertices, int[] ofCells) = (space.Mesh, space.Vertices, space.Vertices.OfCells);
        (int corners, double cells) = (mesh.Corners, space.World.Sum((long)mesh.CellCount));
        double least =
            space.World.Sum(indicators.Sum()) * Math.Max(LeastShare, (corners == 3 ? MeanCells2D : MeanCells3D) / cells);
        var around = new double[vertices.Count];
        for (int cell = 0, slot = 0; cell < indicators.Length; cell++)
        {
            for (int corner = 0; corner < corners; corner++)
                around[ofCells[slot++]] += indicators[cell];
        }

        vertices.Exchange.ShareSums(around, 1);
        (var ofNeighbours, List<int> slots) = (new double[vertices.Count], []);
        for (int slot = 0; slot < ofCells.Length; slot++)
        {
            if (!(around[ofCells[slot]] > least))
                continue;
            slots.Add(slot);
            foreach (int other in ofCells.AsSpan(slot - slot % corners, corners))
                ofNeighbours[ofCells[slot]] = Math.Max(ofNeighbours[ofCells[slot]], around[other]);
        }

        vertices.Exchange.ShareLargest(ofNeighbours, 1);
        return [.. slots.Where(slot => around[ofCells[slot]] >= ofNeighbours[ofCells[slot]])
            .Select(slot => (slot / corners, mesh.Cells[slot]))];
    }
}
