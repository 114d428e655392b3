using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>Interpolates given functions in the space of u.</summary>
internal static class Interpolation
{
    /// <summary>Stands for a facet's number where the whole cell is meant.</summary>
    public const int WholeCell = -1;

    /// <summary>Collective. Sets u in a vector to the interpolant of a function for each cell label and component.</summary>
    public static void SetU(Space space, Func<int, PointFunction[]> functions, Moment moment, double[] vector)
    {
        int count = space.Element.U.Count;
        space.World.Together(() =>
        {
            IEnumerable<int> all = Enumerable.Range(0, space.Mesh.CellCount);
            foreach (IGrouping<PointFunction[], int> group in all.GroupBy(cell => functions(space.Mesh.CellLabels[cell])))
            {
                List<int> cells = [.. group];
                for (int component = 0; component < space.Components; component++)
                {
                    double[] values = Coefficients(space, group.Key[component], cells, WholeCell, moment);
                    for (int i = 0; i < values.Length; i++)
                        vector[space.Nodes(cells[i / count])[i % count] * space.Components + component] = values[i];
                }
            }
        });
        space.UpdateGhosts(vector);
    }

    /// <summary>For each cell, the interpolant's coefficients of the functions on one of its facets, or of all.</summary>
    public static double[] Coefficients(Space space, PointFunction function, List<int> cells, int facet, Moment moment)
    {
        Lagrange basis = space.Element.U;
        int[] functions = basis.OnFacet(facet);
        double[][] nodes = Array.ConvertAll(functions, i => basis.Nodes[i]);
        double[] values = function.Evaluate(Points(space.Mesh, cells, nodes, facet), moment);
        double[] matrix = basis.Interpolation(functions).ToRowMajorArray();
        int count = functions.Length;
        int corners = facet == WholeCell ? space.Mesh.Corners : space.Mesh.Dimension;
        var coefficients = new double[values.Length];
        for (int first = 0; first < values.Length; first += count)
        {
            Array.Copy(values, first, coefficients, first, corners);

            // Differences make a constant's higher coefficients exactly zero.
            for (int row = corners; row < count; row++)
            {
                for (int column = 1; column < count; column++)
                    coefficients[first + row] += matrix[row * count + column] * (values[first + column] - values[first]);
            }
        }

        return coefficients;
    }

    /// <summary>The position of each barycentric point in each cell, each followed by the facet's normal.</summary>
    public static double[] Points(Mesh mesh, List<int> cells, double[][] barycentric, int facet)
    {
        int dimension = mesh.Dimension;
        var points = new double[checked(cells.Count * barycentric.Length * 2 * dimension)];
        Span<double> normal = stackalloc double[dimension];
        int at = 0;
        foreach (int cell in cells)
        {
            if (facet != WholeCell)
                new CellMap(mesh, cell).Facet(facet, normal);
            foreach (double[] point in barycentric)
            {
                // Starting from a corner of the point's own edge or face keeps it exactly on a side such as x = 1.
                int nearest = Array.FindIndex(point, weight => weight > 0);
                ReadOnlySpan<double> start = mesh.Vertex(mesh.Cell(cell)[nearest]);
                for (int axis = 0; axis < dimension; axis++)
                {
                    double offset = 0;
                    for (int corner = nearest + 1; corner <= dimension; corner++)
                        offset += point[corner] * (mesh.Vertex(mesh.Cell(cell)[corner])[axis] - start[axis]);
                    (points[at + axis], points[at + dimension + axis]) = (start[axis] + offset, normal[axis]);
                }

                at += 2 * dimension;
            }
        }

        return points;
    }
}
