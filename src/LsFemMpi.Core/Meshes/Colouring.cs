namespace LsFemMpi.Meshes;

/// <summary>
/// Starts bisection on any mesh, after Diening, Gehring and Storn: no edge joins two vertices of one colour, and each cell
/// orders its corners by colour. Refinement then stays local.
/// </summary>
internal static class Colouring
{
    /// <summary>Sets the bisection tags of a mesh that is whole on this rank.</summary>
    public static void Tag(Mesh mesh)
    {
        int[] colours = Colour(mesh);
        Span<int> keys = stackalloc int[mesh.Corners];
        Span<int> corners = stackalloc int[mesh.Corners];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            for (int corner = 0; corner < mesh.Corners; corner++)
                (keys[corner], corners[corner]) = (colours[mesh.Cell(cell)[corner]], corner);
            keys.Sort(corners);
            mesh.Tags[cell] = BisectionTag.Of(corners, mesh.Dimension);
        }
    }

    private static int[] Colour(Mesh mesh)
    {
        var cellsAround = new Incidence(mesh.Cells, mesh.VertexCount);
        var colours = new int[mesh.VertexCount];
        Array.Fill(colours, -1);
        var barredFor = new List<int>();
        for (int vertex = 0; vertex < colours.Length; vertex++)
        {
            foreach (int slot in cellsAround.Slots(vertex))
            {
                foreach (int other in mesh.Cell(slot / mesh.Corners))
                {
                    if (colours[other] >= 0)
                        barredFor[colours[other]] = vertex;
                }
            }

            int colour = 0;
            while (colour < barredFor.Count && barredFor[colour] == vertex)
                colour++;
            if (colour == barredFor.Count)
                barredFor.Add(-1);
            colours[vertex] = colour;
        }

        return colours;
    }
}
