using LsFemMpi.Meshes.Gmsh;

namespace LsFemMpi.Meshes.Drawing;

/// <summary>One of the two facets at a ridge.</summary>
/// <param name="Facet">Its place in the list of facets.</param>
/// <param name="Width">How far it reaches from the ridge.</param>
/// <param name="Angle">By how much the surface turns there: positive towards this facet's cell.</param>
internal readonly record struct Flank(int Facet, double Width, double Angle);

/// <summary>Where two facets of a surface meet: a vertex in 2D, which has the length 1, or an edge in 3D.</summary>
internal readonly record struct Ridge(int Start, int End, double Length, Flank First, Flank Second);

/// <summary>The angles between the facets of a surface.</summary>
internal static class Kinks
{
    /// <summary>The ridges that have just two facets.</summary>
    public static List<Ridge> Of(Surfaces surfaces, List<int> slots)
    {
        int dimension = surfaces.Dimension;
        var table = new SimplexTable(surfaces.VertexCount, slots.Count * dimension / 2);

        // A side is a facet and the corner of it that is not on the ridge. Numbered from 1; -1 stands for too many.
        (int[] firstSides, int[] secondSides) = (new int[slots.Count * dimension], new int[slots.Count * dimension]);
        for (int side = 0; side < firstSides.Length; side++)
        {
            (int start, int end, _) = Ends(side);
            if (table.Find(start, end) is >= 0 and var ridge)
                secondSides[ridge] = secondSides[ridge] == 0 ? side + 1 : -1;
            else
                firstSides[table.Add(start, end)] = side + 1;
        }

        List<Ridge> ridges = new(table.Count);
        for (int ridge = 0; ridge < table.Count; ridge++)
        {
            if (secondSides[ridge] > 0)
                ridges.Add(Measure(firstSides[ridge] - 1, secondSides[ridge] - 1));
        }

        return ridges;

        (int Start, int End, int Tip) Ends(int side)
        {
            Span<int> corners = stackalloc int[3];
            surfaces.CornersOf(slots[side / dimension], corners);
            int tip = side % dimension;
            return (corners[tip == 0 ? 1 : 0], corners[tip == dimension - 1 ? dimension - 2 : dimension - 1], corners[tip]);
        }

        Ridge Measure(int first, int second)
        {
            (int start, int end, int tip) = Ends(first);
            Point origin = surfaces.Position(start);
            Point along = dimension == 2 ? new Point(0, 0, 1) : surfaces.Position(end) - origin;

            // Each facet as seen along the ridge, turned by a right angle.
            Point Across(int vertex) => 1 / along.Length * along.Cross(surfaces.Position(vertex) - origin);
            (Point one, Point other) = (Across(tip), Across(Ends(second).Tip));
            double angle = Math.Atan2(one.Cross(other).Length, -one.Dot(other));
            Flank Of(int side, Point own, Point next)
            {
                Point inward = Across(surfaces.Mesh.Cells[slots[side / dimension]]);
                return new(side / dimension, own.Length, Math.CopySign(angle, own.Cross(next).Dot(own.Cross(inward))));
            }

            return new(start, end, along.Length, Of(first, one, other), Of(second, other, one));
        }
    }
}
