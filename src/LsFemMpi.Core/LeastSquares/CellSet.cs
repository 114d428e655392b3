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

    // By batch, then field. Empty where no cell has any.
    private readonly (int Slot, int Dof)[]?[] jumps = [];

    public CellSet(Space space, int[] cells, int facet, bool isOfJumps = false)
    {
        (Space, Cells, Facet, IsOfJumps) = (space, cells, facet, isOfJumps);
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
                foreach (int dof in isOfJumps ? dofMap.WithJumpsOf(cell) : dofMap.Of(cell))
                {
                    *slot = dof;
                    slot += Lanes;
                }
            }
        }

        if (!isOfJumps && Array.Exists(space.Maps, map => map.Jumps.Length > 0))
            jumps = [.. Enumerable.Range(0, Batches).SelectMany(batch => space.Maps.Select(map => JumpsIn(batch, map)))];
    }

    public Space Space { get; }

    public int[] Cells { get; }

    /// <summary>The facet's number in each cell, or <see cref="Patch.WholeCell"/>.</summary>
    public int Facet { get; }

    /// <summary>Whether they are inner facets on which a flux's normal component stands for the sum of both sides'.</summary>
    public bool IsOfJumps { get; }

    public GeometryKind Kind { get; }

    public int Batches => (Cells.Length + Lanes - 1) / Lanes;

    /// <summary>The cells of a batch, without the repeats.</summary>
    public ReadOnlySpan<int> CellsOf(int batch) => Cells.AsSpan(batch * Lanes, Math.Min(Lanes, Cells.Length - batch * Lanes));

    /// <summary>The values of <see cref="Geometry.PerCell"/>, by lane.</summary>
    public double* PerCell(int batch) => geometry.Start + (long)batch * geometryStride;

    /// <summary>The first component's dof, by field, function and lane.</summary>
    public int* Dofs(int batch) =>
        (int*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(dofs)) + (long)batch * dofStride;

    /// <summary>The <see cref="DofMap.Jumps"/> that add to a field's <see cref="Dofs"/>, with their slots among those.</summary>
    public ReadOnlySpan<(int Slot, int Dof)> Jumps(int batch, int field) =>
        jumps.Length == 0 ? default : jumps[batch * Space.Maps.Length + field];

    /// <summary>A rule of some degree on these cells or facets.</summary>
    public Tabulation Rule(int degree) => Tabulation.Of(Space.Mesh.Dimension, degree, Facet);

    private (int Slot, int Dof)[]? JumpsIn(int batch, DofMap map)
    {
        List<(int, int)>? found = null;
        for (int lane = 0; lane < Lanes && map.Jumps.Length > 0; lane++)
        {
            int cell = Cells[Math.Min(batch * Lanes + lane, Cells.Length - 1)];
            ReadOnlySpan<int> own = map.Of(cell), others = map.WithJumpsOf(cell);
            for (int function = own.CommonPrefixLength(others); function < own.Length; function++)
            {
                if (others[function] != own[function])
                    (found ??= []).Add((function * Lanes + lane, others[function]));
            }
        }

        return found?.ToArray();
    }
}
