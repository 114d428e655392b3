using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>Some cells of a mesh, or the facet with one local number of each.</summary>
internal sealed record Patch(Mesh Mesh, IReadOnlyList<int> Cells, int Facet = Patch.WholeCell)
{
    /// <summary>Stands for a facet's number where the whole cell is meant.</summary>
    public const int WholeCell = -1;

    /// <summary>The length, area or volume of a cell or of one of its facets.</summary>
    public static double Measure(Mesh mesh, int cell, int facet)
    {
        double Density(CellMap map) => facet == WholeCell ? map.Measure : map.Facet(facet, stackalloc double[3]);
        if (!mesh.IsCurved(cell))
            return Density(new CellMap(mesh, cell));
        Quadrature rule = facet == WholeCell
            ? Quadrature.OfDegree(mesh.Dimension, 6)
            : Quadrature.OfDegree(mesh.Dimension - 1, 6).OnFacet(facet);
        return rule.Points.Zip(rule.Weights, (point, weight) => weight * Density(CellMap.At(mesh, cell, point))).Sum();
    }

    /// <summary>The position of each barycentric point in each cell, each followed by the facet's normal.</summary>
    public double[] Points(double[][] barycentric)
    {
        int dimension = Mesh.Dimension;
        var points = new double[checked(Cells.Count * barycentric.Length * 2 * dimension)];
        Span<double> normal = stackalloc double[dimension];
        int at = 0;
        foreach (int cell in Cells)
        {
            foreach (double[] point in barycentric)
            {
                if (Facet != WholeCell)
                    CellMap.At(Mesh, cell, point).Facet(Facet, normal);
                Position(Mesh, cell, point, points.AsSpan(at, dimension));
                normal.CopyTo(points.AsSpan(at + dimension));
                at += 2 * dimension;
            }
        }

        return points;
    }

    public static void Position(Mesh mesh, int cell, ReadOnlySpan<double> point, Span<double> position)
    {
        // Starting from a corner of the point's own edge or face keeps it exactly on a side such as x = 1.
        int nearest = 0;
        while (point[nearest] == 0)
            nearest++;
        ReadOnlySpan<int> corners = mesh.Cell(cell);
        ReadOnlySpan<double> start = mesh.Vertex(corners[nearest]);
        position.Clear();
        if (mesh.IsCurved(cell))
            mesh.Bulges.Bubbles.Add(mesh.Bulge(cell), point, position, stackalloc double[9]);
        for (int axis = 0; axis < position.Length; axis++)
        {
            for (int corner = nearest + 1; corner < corners.Length; corner++)
                position[axis] += point[corner] * (mesh.Coordinates[corners[corner] * position.Length + axis] - start[axis]);
            position[axis] += start[axis];
        }
    }
}
