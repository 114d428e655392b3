using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Cells, or one facet of each, in batches of <see cref="Kernel.Lanes"/>. All are straight, or all curved.</summary>
/// <remarks>The last batch is filled by repeating a cell with measure zero.</remarks>
internal sealed unsafe class CellSet
{
    private const int Lanes = Kernel.Lanes;

    private readonly AlignedBuffer geometry;
    private readonly int geometryStride;
    private readonly int[] dofs;
    private readonly int dofStride;

    public CellSet(Space space, int[] cells, int facet)
    {
        (Space, Cells, Facet) = (space, cells, facet);
        Kind = !space.Mesh.IsCurved(cells[0]) ? GeometryKind.Straight
            : facet == Patch.WholeCell ? GeometryKind.CurvedCells : GeometryKind.CurvedFacets;
        var values = new double[Geometry.Width(space.Mesh, cells[0], facet)];
        geometryStride = values.Length * Lanes;
        dofStride = space.Maps.Sum(map => map.Element.Count) * Lanes;
        geometry = new AlignedBuffer((long)Batches * geometryStride);
        dofs = GC.AllocateUninitializedArray<int>(checked(Batches * dofStride), pinned: true);
        for (int index = 0; index < Batches * Lanes; index++)
        {
            int cell = cells[Math.Min(index, cells.Length - 1)];
            int measure = Geometry.Store(space.Mesh, cell, facet, values);
            values[measure] = index < cells.Length ? values[measure] : 0;
            double* target = PerCell(index / Lanes) + index % Lanes;
            for (int i = 0; i < values.Length; i++)
                target[i * Lanes] = values[i];
            int* slot = Dofs(index / Lanes) + index % Lanes;
            foreach (DofMap dofMap in space.Maps)
            {
                foreach (int dof in dofMap.Of(cell))
                {
                    *slot = dof;
                    slot += Lanes;
                }
            }
        }
    }

    public Space Space { get; }

    public int[] Cells { get; }

    /// <summary>The facet's number in each cell, or <see cref="Patch.WholeCell"/>.</summary>
    public int Facet { get; }

    public GeometryKind Kind { get; }

    public int Batches => (Cells.Length + Lanes - 1) / Lanes;

    /// <summary>The cells of a batch, without the repeats.</summary>
    public ReadOnlySpan<int> CellsOf(int batch) => Cells.AsSpan(batch * Lanes, Math.Min(Lanes, Cells.Length - batch * Lanes));

    /// <summary>The values of <see cref="Geometry.PerCell"/>, by lane.</summary>
    public double* PerCell(int batch) => geometry.Start + (long)batch * geometryStride;

    /// <summary>The first component's dof, by field, function and lane.</summary>
    public int* Dofs(int batch) =>
        (int*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(dofs)) + (long)batch * dofStride;

    /// <summary>A rule of some degree on these cells or facets.</summary>
    public Tabulation Rule(int degree) => Tabulation.Of(Space.Mesh.Dimension, degree, Facet);
}
