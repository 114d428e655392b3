using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>Takes a P_1 vector field to its integrals along the owned edges, or its fluxes through triangles.</summary>
internal sealed class Moments
{
    private readonly Entities vertices;
    private readonly int axes;
    private readonly int width;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

        Directions = GC.AllocateUninitializedArray<double>(entities.OwnedCount * axes);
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

    /// <summary>Adds the image of a field, given by vertex and axis, ghosts included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Add(ReadOnlySpan<double> field, Span<double> target)
    {
        fixed (int* corners = Corners)
        fixed (double* values = field, directions = Directions)
        {
            int* corner = corners;
            double* direction = directions;
            for (int entity = 0, count = Corners.Length / width; entity < count; entity++, direction += axes)
            {
                (double x, double y, double z) = (0, 0, 0);
                for (int* end = corner + width; corner < end; corner++)
                {
                    double* value = values + *corner * axes;
                    (x, y, z) = (x + value[0], y + value[1], axes == 3 ? z + value[2] : 0);
                }

                target[entity] += x * direction[0] + y * direction[1] + z * direction[axes - 1];
            }
        }
    }

    /// <summary>Collective. The transpose, which is right on the owned vertices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Restrict(ReadOnlySpan<double> source, Span<double> field)
    {
        field.Clear();
        fixed (int* corners = Corners)
        fixed (double* values = field, directions = Directions)
        {
            int* corner = corners;
            double* direction = directions;
            for (int entity = 0, count = Corners.Length / width; entity < count; entity++, direction += axes)
            {
                double factor = source[entity];
                (double x, double y, double z) = (factor * direction[0], factor * direction[1], factor * direction[axes - 1]);
                for (int* end = corner + width; corner < end; corner++)
                {
                    double* value = values + *corner * axes;
                    value[0] += x;
                    value[1] += y;
                    if (axes == 3)
                        value[2] += z;
                }
            }
        }

        vertices.Exchange.AddToOwners(field, axes);
    }

    /// <summary>Collective. The map from one component of the field, with a factor for each entity.</summary>
    public SparseRows ToRows(int axis, Func<int, double> factor) =>
        SparseRows.OfWidth(width, Corners, vertices.Exchange, (entity, _) => factor(entity) * Directions[entity * axes + axis]);
}
