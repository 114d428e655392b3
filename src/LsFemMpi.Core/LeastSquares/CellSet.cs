using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Cells, or one facet of each, in batches of <see cref="Kernel.Lanes"/>.</summary>
/// <remarks>The last batch is filled by repeating a cell with measure zero.</remarks>
internal sealed unsafe class CellSet
{
    private const int Lanes = Kernel.Lanes;

    private readonly AlignedBuffer geometry;
    private readonly int geometryStride;
    private readonly int[] unknowns;
    private readonly int unknownStride;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CellSet(Space space, int[] cells, int facet)
    {
        (Space, Cells, Facet) = (space, cells, facet);
        int dimension = space.Mesh.Dimension;
        bool onFacet = facet != Interpolation.WholeCell;
        geometryStride = (2 * dimension * dimension + 3 + (onFacet ? 2 : 1) * dimension) * Lanes;
        unknownStride = space.Element.Count * Lanes;
        geometry = new AlignedBuffer((long)Batches * geometryStride);
        unknowns = GC.AllocateUninitializedArray<int>(checked(Batches * unknownStride), pinned: true);
        Span<double> normal = [0, 0, 0];
        for (int index = 0; index < Batches * Lanes; index++)
        {
            int cell = cells[Math.Min(index, cells.Length - 1)];
            var map = new CellMap(space.Mesh, cell);
            double measure = onFacet ? map.Facet(facet, normal) : map.Measure;
            double* target = Geometry(index / Lanes) + index % Lanes;
            for (int row = 0; row < dimension; row++)
            {
                for (int column = 0; column < dimension; column++, target += Lanes)
                    (target[0], target[dimension * dimension * Lanes]) = (map.Jacobian(row, column), map.Inverse(row, column));
            }

            target += dimension * dimension * Lanes;
            (target[0], target[Lanes], target[2 * Lanes]) = (1 / map.Determinant, index < cells.Length ? measure : 0, map.Size);
            for (int axis = 0; axis < dimension; axis++)
            {
                target[(3 + axis) * Lanes] = map.Origin(axis);
                if (onFacet)
                    target[(3 + dimension + axis) * Lanes] = normal[axis];
            }

            int* unknown = Unknowns(index / Lanes) + index % Lanes;
            foreach (int node in space.Nodes(cell))
            {
                *unknown = node * space.Components;
                unknown += Lanes;
            }
        }
    }

    public Space Space { get; }

    public int[] Cells { get; }

    /// <summary>The facet's number in each cell, or <see cref="Interpolation.WholeCell"/>.</summary>
    public int Facet { get; }

    public int Batches => (Cells.Length + Lanes - 1) / Lanes;

    /// <summary>The cells of a batch, without the repeats.</summary>
    public ReadOnlySpan<int> CellsOf(int batch) => Cells.AsSpan(batch * Lanes, Math.Min(Lanes, Cells.Length - batch * Lanes));

    /// <summary>The values of <see cref="Pullback.PerCell"/>, by lane.</summary>
    public double* Geometry(int batch) => geometry.Start + (long)batch * geometryStride;

    /// <summary>The first unknown of each function, by lane.</summary>
    public int* Unknowns(int batch) =>
        (int*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(unknowns)) + (long)batch * unknownStride;
}
