using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Takes a P_1 vector field to its integrals along the owned edges, or its fluxes through triangles.</summary>
internal sealed class Moments
{
    private readonly Entities vertices;
    private readonly int axes;
    private readonly int width;

    public Moments(Space space, int dimension)
    {
        (Entities entities, double[] coordinates) = (space.EntitiesOf(dimension), space.Mesh.Coordinates);
        (vertices, axes, width) = (space.Vertices, space.Mesh.Dimension, dimension + 1);
        var numbers = new int[vertices.Count];
        for (int vertex = 0; vertex < numbers.Length; vertex++)
            numbers[vertices.Vertices[vertex]] = vertex;
        Corners = GC.AllocateUninitializedArray<int>(entities.OwnedCount * width);
        for (int slot = 0; slot < Corners.Length; slot++)
            Corners[slot] = numbers[entities.Vertices[slot]];

        Directions = new double[entities.OwnedCount * axes + VertexMultigrid.Width];
        for (int entity = 0; entity < entities.OwnedCount; entity++)
        {
            ReadOnlySpan<int> corners = entities.Vertices.AsSpan(entity * width, width);
            (int a, int b, int c) = (corners[0] * axes, corners[1] * axes, corners[^1] * axes);
            for (int axis = 0; axis < axes; axis++)
            {
                (int i, int j) = ((axis + 1) % 3, (axis + 2) % 3);
                Directions[entity * axes + axis] = dimension == 1
                    ? (coordinates[b + axis] - coordinates[a + axis]) / 2
                    : ((coordinates[b + i] - coordinates[a + i]) * (coordinates[c + j] - coordinates[a + j])
                        - (coordinates[b + j] - coordinates[a + j]) * (coordinates[c + i] - coordinates[a + i])) / 6;
            }
        }
    }

    /// <summary>The vertices of each entity, numbered as in <see cref="Space.Vertices"/>.</summary>
    public int[] Corners { get; }

    /// <summary>For each entity, the vector that multiplies the field at each of its corners.</summary>
    public double[] Directions { get; }

    // The lanes of a vector that are axes.
    private Vector256<double> Mask => Vector256.LessThan(Vector256<double>.Indices, Vector256.Create((double)axes));

    /// <summary>Adds the image of a field that is laid out as <see cref="VertexMultigrid.Values"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Add(ReadOnlySpan<double> field, Span<double> target)
    {
        (Vector256<double> mask, int step, bool isTriangle) = (Mask, axes, width == 3);
        fixed (int* corners = Corners)
        fixed (double* numbers = field, directions = Directions)
        {
            var values = (Vector256<double>*)numbers;
            int* corner = corners;
            for (int entity = 0, count = Corners.Length / width; entity < count; entity++, corner += isTriangle ? 3 : 2)
            {
                Vector256<double> sum = values[corner[0]] + values[corner[1]];
                sum = isTriangle ? sum + values[corner[2]] : sum;
                target[entity] += Vector256.Sum((sum * Vector256.Load(directions + (nint)entity * step)) & mask);
            }
        }
    }

    /// <summary>This rank's share of the transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Restrict(ReadOnlySpan<double> source, Span<double> field)
    {
        field.Clear();
        (Vector256<double> mask, int step, bool isTriangle) = (Mask, axes, width == 3);
        fixed (int* corners = Corners)
        fixed (double* numbers = field, directions = Directions)
        {
            var values = (Vector256<double>*)numbers;
            int* corner = corners;
            for (int entity = 0, count = Corners.Length / width; entity < count; entity++, corner += isTriangle ? 3 : 2)
            {
                Vector256<double> share = (source[entity] * Vector256.Load(directions + (nint)entity * step)) & mask;
                values[corner[0]] += share;
                values[corner[1]] += share;
                if (isTriangle)
                    values[corner[2]] += share;
            }
        }
    }

    /// <summary>Collective. The map from one component of the field, with a factor for each entity.</summary>
    public SparseRows ToRows(int axis, Func<int, double> factor) =>
        SparseRows.OfWidth(width, Corners, vertices.Exchange, (entity, _) => factor(entity) * Directions[entity * axes + axis]);
}
