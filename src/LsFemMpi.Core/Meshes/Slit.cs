namespace LsFemMpi.Meshes;

/// <summary>A mesh that is cut open along some inner facets, with the same cells and corners in the same order.</summary>
/// <remarks>
/// A vertex has a copy for each set of its cells that still hang together. So the rim of a surface stays closed, and with it a
/// facet that has all its vertices there.
/// </remarks>
/// <param name="Mesh">All its labelled facets count as boundary, and identifiers need not ascend in a cell.</param>
/// <param name="FormerIds">The identifier that each vertex had, by which its children know it.</param>
internal sealed record Slit(Mesh Mesh, long[] FormerIds)
{
    /// <summary>Collective.</summary>
    /// <param name="mesh">The whole mesh.</param>
    /// <param name="vertices">Its vertices.</param>
    /// <param name="facets">Its facets.</param>
    /// <param name="isCut">For each of those, ghosts included.</param>
    public static Slit Of(Mesh mesh, Entities vertices, Entities facets, bool[] isCut)
    {
        int[] corners = CornersOnCut(mesh, vertices, facets, isCut), cells = [.. mesh.Cells];
        double[] sectors = Sectors(mesh, facets, isCut, corners);
        (List<int> sources, List<long> ids) = ([.. Enumerable.Range(0, mesh.VertexCount)], [.. mesh.VertexIds]);
        (Dictionary<long, int> copies, HashSet<int> taken) = ([], []);
        foreach ((int slot, double sector) in corners.Zip(sectors))
        {
            int vertex = mesh.Cells[slot];
            long id = Mesh.CombineIds(mesh.VertexIds[vertex], (long)sector);
            if (!copies.TryGetValue(id, out int copy))
            {
                copies[id] = copy = taken.Add(vertex) ? vertex : ids.Count;
                if (copy == ids.Count)
                {
                    sources.Add(vertex);
                    ids.Add(id);
                }

                ids[copy] = id;
            }

            cells[slot] = copy;
        }

        T[] Extended<T>(T[] table, int width) =>
            [.. table, .. sources.Skip(mesh.VertexCount).SelectMany(vertex => table[(vertex * width)..((vertex + 1) * width)])];
        Mesh open = mesh with
        {
            Groups = mesh.Groups with { Sides = [] },
            Cells = cells,
            VertexIds = [.. ids],
            Parents = mesh.Parents.Length == 0 ? [] : Extended(mesh.Parents, 2),
            Coordinates = Extended(mesh.Coordinates, mesh.Dimension),
            VertexSharers = Extended(mesh.VertexSharers, 1),
        };
        return new Slit(open, Extended(mesh.VertexIds, 1));
    }

    // As cell * Corners + corner.
    private static int[] CornersOnCut(Mesh mesh, Entities vertices, Entities facets, bool[] isCut)
    {
        var isOnCut = new double[vertices.Count];
        foreach (int slot in mesh.InnerFacets().Where(slot => isCut[facets.OfCells[slot]]))
        {
            foreach (int corner in Simplex.Parts(mesh.Dimension, mesh.Dimension - 1)[slot % mesh.Corners])
                isOnCut[vertices.OfCells[slot - slot % mesh.Corners + corner]] = 1;
        }

        vertices.Exchange.ShareLargest(isOnCut, 1);
        return [.. Enumerable.Range(0, mesh.Cells.Length).Where(slot => isOnCut[vertices.OfCells[slot]] > 0)];
    }

    // For each corner, the largest key among the cells that it reaches around its vertex without crossing the cut.
    private static double[] Sectors(Mesh mesh, Entities facets, bool[] isCut, int[] corners)
    {
        const long ExactInDouble = (1L << 52) - 1;
        double[] keys = Array.ConvertAll(corners, slot => (double)(mesh.CellId(slot / mesh.Corners) & ExactInDouble));

        // Each corner meets the one across a facet at their vertex's place in that facet.
        List<(int Corner, int Place)> meetings = [];
        foreach ((int index, int slot) in corners.Index())
        {
            for (int facet = 0, corner = slot % mesh.Corners; facet < mesh.Corners; facet++)
            {
                int entity = facets.OfCells[slot - corner + facet];
                if (facet != corner && !isCut[entity])
                    meetings.Add((index, entity * mesh.Dimension + (corner < facet ? corner : corner - 1)));
            }
        }

        var largest = new double[facets.Count * mesh.Dimension];
        for (bool hasGrown = true; mesh.World.Any(hasGrown);)
        {
            foreach ((int corner, int place) in meetings)
                largest[place] = Math.Max(largest[place], keys[corner]);
            facets.Exchange.ShareLargest(largest, mesh.Dimension);
            hasGrown = false;
            foreach ((int corner, int place) in meetings)
                (hasGrown, keys[corner]) = (hasGrown || largest[place] > keys[corner], Math.Max(largest[place], keys[corner]));
        }

        return keys;
    }
}
