using System.Collections.Concurrent;
using LsFemMpi.Elements;

namespace LsFemMpi.LeastSquares;

/// <summary>A rule on each of 16 parts of a triangle, or 12 of a tetrahedron, for data that a cell does not resolve.</summary>
internal static class CompositeRule
{
    private static readonly ConcurrentDictionary<Tabulation, Tabulation> Known = new();

    public static Tabulation Of(Tabulation whole) => Known.GetOrAdd(whole, _ =>
        new Tabulation(whole.Rule.Points[0].Length == 3 ? Halved(Halved(whole.Rule)) : Halved(whole.Rule)));

    // The corners are cut off, and the octahedron that a tetrahedron leaves is split at its centre, which keeps the symmetry.
    private static Quadrature Halved(Quadrature rule)
    {
        int[] corners = [.. Enumerable.Range(0, rule.Points[0].Length)];
        double[] Centre(params int[] of) => Array.ConvertAll(corners, corner => (double)of.Count(corner) / of.Length);
        int[] Without(params int[] some) => [.. corners.Except(some)];
        double[][] Around(int corner) => [.. Without(corner).Select(other => Centre(corner, other))];
        double[][] Opposite(int corner) => [.. Without(corner).Select(other => Centre(Without(corner, other)))];
        IEnumerable<(double[][] Vertices, double Share)> inner = corners.Length == 3
            ? [([.. corners.Select(corner => Centre(Without(corner)))], 0.25)]
            : corners.Select(Around).Concat(corners.Select(Opposite))
                .Select(face => (face.Append(Centre(corners)).ToArray(), 0.0625));
        (double[][] Vertices, double Share)[] parts =
            [.. corners.Select(corner => (Around(corner).Append(Centre(corner)).ToArray(), 2.0 / (1 << corners.Length))),
                .. inner];
        return new Quadrature(
            [
                .. parts.SelectMany(part => rule.Points.Select(point =>
                    Array.ConvertAll(corners, axis => corners.Sum(vertex => point[vertex] * part.Vertices[vertex][axis])))),
            ],
            [.. parts.SelectMany(part => rule.Weights.Select(weight => weight * part.Share))]);
    }
}
