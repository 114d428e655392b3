using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Solvers;

/// <summary>The maps between the lowest-order spaces that auxiliary-space AMG needs, as the rows that this rank owns.</summary>
/// <remarks>An edge's unknown is the integral along it. In 2D that is also the flux of the field turned by 90 degrees.</remarks>
internal static class DeRham
{
    /// <summary>Collective. From vertex values to the edge integrals of their gradient.</summary>
    public static SparseRows Gradient(Space space) => FromVertices(space, 1, (_, corner) => corner == 0 ? -1 : 1);

    /// <summary>Collective. From edge integrals to the fluxes of their curl through the triangles, in 3D.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static SparseRows Curl(Space space)
    {
        (Entities edges, Entities faces) = (space.EntitiesOf(1), space.EntitiesOf(2));
        long[] globals = edges.Exchange.GlobalNumbers();
        int[][] edgeCorners = Simplex.Parts(3, 1);
        int[][] edgesOfFace = Array.ConvertAll(
            Simplex.Parts(3, 2), face => Enumerable.Range(0, 6).Where(edge => !edgeCorners[edge].Except(face).Any()).ToArray());
        SparseRows rows = Uniform(faces.OwnedCount, 3);
        for (int slot = 0; slot < faces.OfCells.Length; slot++)
        {
            int face = faces.OfCells[slot];
            for (int side = 0; side < 3 && face < faces.OwnedCount; side++)
            {
                rows.Columns[3 * face + side] = globals[edges.OfCells[slot / 4 * 6 + edgesOfFace[slot % 4][side]]];
                rows.Values[3 * face + side] = side == 1 ? -1 : 1;
            }
        }

        return Sorted(rows, 3);
    }

    /// <summary>
    /// Collective. From one component of a linear vector field to its integrals along the edges, in a unit of length.
    /// </summary>
    public static SparseRows AlongEdges(Space space, int axis, double unit)
    {
        int[] ends = space.EntitiesOf(1).Vertices;

        // Constant fields have no curl, so ADS's coarsest matrices can be exactly zero, which hypre refuses. A
        // jitter prevents it.
        double Jitter(int edge) =>
            1 + 1e-6 * (space.Mesh.VertexIds[ends[2 * edge]] % 7 - space.Mesh.VertexIds[ends[2 * edge + 1]] % 5);
        return FromVertices(
            space, 1, (edge, _) => Jitter(edge) * Difference(space.Mesh, ends[2 * edge], ends[2 * edge + 1], axis) / (2 * unit));
    }

    /// <summary>Collective. From one component of a linear vector field to its fluxes through the triangles, in 3D.</summary>
    public static SparseRows ThroughFaces(Space space, int axis, double unit)
    {
        int[] corners = space.EntitiesOf(2).Vertices;
        double Side(int face, int corner, int shift) =>
            Difference(space.Mesh, corners[3 * face], corners[3 * face + corner], (axis + shift) % 3) / unit;
        return FromVertices(
            space, 2, (face, _) => (Side(face, 1, 1) * Side(face, 2, 2) - Side(face, 1, 2) * Side(face, 2, 1)) / 6);
    }

    private static double Difference(Mesh mesh, int from, int to, int axis) =>
        mesh.Coordinates[to * mesh.Dimension + axis] - mesh.Coordinates[from * mesh.Dimension + axis];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SparseRows FromVertices(Space space, int dimension, Func<int, int, double> value)
    {
        Entities entities = space.EntitiesOf(dimension);
        long[] numbers = space.Vertices.Exchange.GlobalNumbers();
        var globals = new long[numbers.Length];
        for (int vertex = 0; vertex < numbers.Length; vertex++)
            globals[space.Vertices.Vertices[vertex]] = numbers[vertex];
        int width = dimension + 1;
        SparseRows rows = Uniform(entities.OwnedCount, width);
        for (int entity = 0, slot = 0; entity < entities.OwnedCount; entity++)
        {
            for (int corner = 0; corner < width; corner++, slot++)
                (rows.Columns[slot], rows.Values[slot]) = (globals[entities.Vertices[slot]], value(entity, corner));
        }

        return Sorted(rows, width);
    }

    private static SparseRows Uniform(int count, int width)
    {
        var starts = new int[count + 1];
        for (int row = 0; row <= count; row++)
            starts[row] = row * width;
        return new SparseRows(starts, new long[count * width], new double[count * width]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SparseRows Sorted(SparseRows rows, int width)
    {
        (long[] columns, double[] values) = (rows.Columns, rows.Values);
        for (int first = 0; first < columns.Length; first += width)
        {
            for (int next = first + 1; next < first + width; next++)
            {
                for (int at = next; at > first && columns[at - 1] > columns[at]; at--)
                {
                    (columns[at - 1], columns[at]) = (columns[at], columns[at - 1]);
                    (values[at - 1], values[at]) = (values[at], values[at - 1]);
                }
            }
        }

        return rows;
    }
}
