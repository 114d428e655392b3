using LsFemMpi.Parallel;

namespace LsFemMpi.Meshes;

/// <summary>One rank's cells of a conforming simplicial mesh. Every cell is on exactly one rank.</summary>
/// <remarks>
/// A cell lists its vertices by ascending global identifier. Two cells therefore see a common edge or facet the same way
/// round, and no element needs signs or permutations.
/// </remarks>
internal sealed record Mesh
{
    public const long NoParent = -1;

    public required Communicator World { get; init; }

    public required int Dimension { get; init; }

    public required MeshGroups Groups { get; init; }

    /// <summary>Each vertex's global identifier, which does not depend on the partition.</summary>
    public required long[] VertexIds { get; init; }

    /// <summary>
    /// For each vertex, the identifiers of the ends of the edge that it halved, or twice <see cref="NoParent"/>. Empty if no
    /// vertex has any.
    /// </summary>
    public long[] Parents { get; init; } = [];

    public required double[] Coordinates { get; init; }

    /// <summary>For each vertex, the set in <see cref="RankSets"/> of the other ranks that have it.</summary>
    public required int[] VertexSharers { get; init; }

    public required IndexSets RankSets { get; init; }

    public required int[] Cells { get; init; }

    public required int[] CellLabels { get; init; }

    /// <summary>For each corner of each cell, the label of the facet opposite.</summary>
    public required int[] FacetLabels { get; init; }

    public required BisectionTag[] Tags { get; init; }

    public Bulges Bulges { get; init; } = Bulges.None;

    /// <summary>The degree of the curved cells' maps, or 1. It is the same on all ranks.</summary>
    public int GeometryOrder => Bulges.Bubbles.Order;

    public int Corners => Dimension + 1;

    public int CellCount => CellLabels.Length;

    public int VertexCount => VertexIds.Length;

    public ReadOnlySpan<int> Cell(int cell) => Cells.AsSpan(cell * Corners, Corners);

    public ReadOnlySpan<double> Vertex(int vertex) => Coordinates.AsSpan(vertex * Dimension, Dimension);

    public long Parent(int vertex, int end) => Parents.Length == 0 ? NoParent : Parents[2 * vertex + end];

    /// <summary>The square of the longest straight edge.</summary>
    public double SquaredDiameter(int cell)
    {
        ReadOnlySpan<int> corners = Cell(cell);
        (double[] coordinates, int dimension, double longest) = (Coordinates, Dimension, 0);
        for (int first = 0; first < dimension; first++)
        {
            foreach (int second in corners[(first + 1)..])
            {
                (int one, int other, double squared) = (corners[first] * dimension, second * dimension, 0);
                for (int end = one + dimension; one < end; one++, other++)
                    squared += (coordinates[one] - coordinates[other]) * (coordinates[one] - coordinates[other]);
                longest = double.MaxNative(longest, squared);
            }
        }

        return longest;
    }

    public bool IsCurved(int cell) => Bulges.Has(cell);

    /// <summary>What a cell's map adds to the affine one: a vector for each of the <see cref="Bubbles"/>, or nothing.</summary>
    public ReadOnlySpan<double> Bulge(int cell) => Bulges[cell];

    /// <summary>The sign of a cell's true determinant. In a thin curved cell, that of its corners can be the other.</summary>
    public int Orientation(int cell) => Math.Sign(CellMap.At(this, cell, [1, 0, 0, 0]).Determinant);

    /// <summary>An identifier for the pair. Such identifiers are hashes, so that ranks agree on them without a message.</summary>
    public static long CombineIds(long first, long second)
    {
        ulong mixed = Scramble(Scramble((ulong)first + 0x9E3779B97F4A7C15) + (ulong)second);

        // The first mesh counts its vertices from 0, and so stays below this bit.
        return (long)(mixed >> 2) | (1L << 62);
    }

    /// <summary>An identifier of a cell that does not depend on the partition.</summary>
    public long CellId(int cell)
    {
        long id = 0;
        foreach (int vertex in Cell(cell))
            id = CombineIds(id, VertexIds[vertex]);
        return id;
    }

    /// <summary>The ranks that share a vertex with this one, ascending.</summary>
    public int[] Neighbours()
    {
        var sets = new HashSet<int>();
        foreach (int set in VertexSharers)
        {
            if (set != IndexSets.Empty)
                sets.Add(set);
        }

        return [.. sets.SelectMany(set => RankSets[set]).Distinct().Order()];
    }

    /// <summary>Collective. The largest rank's cells over the mean.</summary>
    public double Imbalance() => (double)World.Max((long)CellCount) * World.Size / World.Sum((long)CellCount);

    /// <summary>Each boundary facet on this rank, as cell * Corners + facet.</summary>
    public List<int> BoundaryFacets() => LabelledFacets(side => side == FacetSide.Outer);

    /// <summary>Likewise each side of the facets of inner surfaces.</summary>
    public List<int> InnerFacets() => Groups.Sides.Length == 0 ? [] : LabelledFacets(side => side != FacetSide.Outer);

    /// <summary>Likewise those that are a <see cref="FacetSide.Jump"/>, ascending.</summary>
    public List<int> JumpFacets() => Groups.HasJumps ? LabelledFacets(side => side == FacetSide.Jump) : [];

    public FacetSide SideOf(int cell, int facet) => Groups.SideOf(FacetLabels[cell * Corners + facet]);

    /// <summary>True for one of a facet's two cells and false for the other, whichever ranks have them.</summary>
    public bool IsFront(int slot) => Orientation(slot / Corners) == Simplex.FacetSign(slot % Corners);

    /// <summary>The <see cref="Patches"/> that take conditions: the boundary, and one side of the inner surfaces.</summary>
    public List<(TKey Key, int Facet, List<int> Cells)> BoundaryPatches<TKey>(Func<int, int, TKey> keyOf)
        where TKey : class => Patches(LabelledFacets(side => side != FacetSide.Inner), keyOf);

    /// <summary>Some facets' cells, grouped by a key from the labels of cell and facet, and by the facet's number.</summary>
    public List<(TKey Key, int Facet, List<int> Cells)> Patches<TKey>(List<int> facets, Func<int, int, TKey> keyOf)
        where TKey : class
    {
        var cellsOf = new Dictionary<TKey, List<int>[]>();
        foreach (int slot in facets)
        {
            TKey key = keyOf(CellLabels[slot / Corners], FacetLabels[slot]);
            if (!cellsOf.TryGetValue(key, out List<int>[]? byFacet))
                cellsOf[key] = byFacet = [[], [], [], []];
            byFacet[slot % Corners].Add(slot / Corners);
        }

        List<(TKey, int, List<int>)> patches = [];
        foreach ((TKey key, List<int>[] byFacet) in cellsOf)
        {
            for (int facet = 0; facet < Corners; facet++)
            {
                if (byFacet[facet].Count > 0)
                    patches.Add((key, facet, byFacet[facet]));
            }
        }

        return patches;
    }

    private static ulong Scramble(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private List<int> LabelledFacets(Predicate<FacetSide> isWanted)
    {
        var facets = new List<int>();
        int Next(int start) =>
            FacetLabels.AsSpan(start).IndexOfAnyExcept(MeshGroups.Interior) is >= 0 and int at ? start + at : -1;
        for (int slot = Next(0); slot >= 0; slot = Next(slot + 1))
        {
            if (isWanted(Groups.SideOf(FacetLabels[slot])))
                facets.Add(slot);
        }

        return facets;
    }
}
