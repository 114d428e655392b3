using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>RT_0 on a mesh that is cut open where a flux is free to jump. All members are collective.</summary>
/// <remarks>The smooth fields and the potentials of <see cref="FluxCycle"/> must jump there too, or CG's steps grow.</remarks>
internal sealed class SlitSpace
{
    private readonly Space whole;
    private readonly List<int> cut;

    /// <param name="whole">The problem's space.</param>
    /// <param name="cut">Some of its <see cref="Mesh.JumpFacets"/>.</param>
    public SlitSpace(Space whole, List<int> cut)
    {
        (this.whole, this.cut, Entities facets) = (whole, cut, whole.Facets);
        var marks = new double[facets.Count];
        cut.ForEach(slot => marks[facets.OfCells[slot]] = 1);
        facets.Exchange.ShareLargest(marks, 1);
        var slit = Slit.Of(whole.Mesh, whole.Vertices, facets, Array.ConvertAll(marks, mark => mark > 0));
        Space = new Space(slit.Mesh, 1, []);
        (Maps, Hierarchy) = (new DeRham(Space), new VertexHierarchy(Space, slit.FormerIds));

        // A facet has come apart if its copy has only one cell.
        (int[] copies, var cells) = (Space.Facets.OfCells, new double[Space.Facets.Count]);
        List<int> inner = whole.Mesh.InnerFacets();
        inner.ForEach(slot => cells[copies[slot]]++);
        Space.Facets.Exchange.ShareSums(cells, 1);
        List<int> sides = inner.FindAll(slot => cells[copies[slot]] == 1);
        int[] parted = [.. sides.Select(slot => facets.OfCells[slot]).Distinct().Order()];
        Sides = [.. sides.Select(slot => (slot, Array.BinarySearch(parted, facets.OfCells[slot])))];
        int[][] Among(int[][] lists) => Array.ConvertAll(
            lists, list => list.Select(facet => Array.BinarySearch(parted, facet)).Where(index => index >= 0).ToArray());
        (GhostExchange all, int owned) = (facets.Exchange, parted.Count(facet => facet < facets.OwnedCount));
        Parted = new GhostExchange(all.World, all.Neighbours, owned, Among(all.Owned), Among(all.Ghosts));

        Originals = new int[Space.Facets.OwnedCount];
        for (int slot = 0; slot < copies.Length; slot++)
        {
            if (copies[slot] < Originals.Length)
                Originals[copies[slot]] = facets.OfCells[slot];
        }

        sides.ForEach(slot => Originals[copies[slot]] = -1);
    }

    /// <summary>It has no fields.</summary>
    public Space Space { get; }

    public DeRham Maps { get; }

    public VertexHierarchy Hierarchy { get; }

    /// <summary>The facets that have come apart.</summary>
    public GhostExchange Parted { get; }

    /// <summary>Their sides on this rank, as cell * Corners + facet, each with its number in <see cref="Parted"/>.</summary>
    public (int Slot, int Facet)[] Sides { get; }

    /// <summary>For each owned facet, the same one in the whole mesh, or -1 for one of the <see cref="Sides"/>.</summary>
    public int[] Originals { get; }

    public bool IsAlong(List<int> facets) => whole.World.All(facets.SequenceEqual(cut));
}
