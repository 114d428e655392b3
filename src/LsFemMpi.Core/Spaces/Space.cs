using LsFemMpi.Elements;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Spaces;

/// <summary>The product of some fields' finite element spaces on a mesh.</summary>
/// <remarks>A vector holds the owned dofs of one field after another, and then the ghosts.</remarks>
internal sealed class Space
{
    private readonly Entities?[] entities = new Entities?[4];

    /// <summary>Collective.</summary>
    public Space(Mesh mesh, int order, IReadOnlyList<Field> fields)
    {
        (Mesh, Order, Fields, Maps) = (mesh, order, fields, new DofMap[fields.Count]);
        for (int index = 0; index < Maps.Length; index++)
        {
            Maps[index] = new DofMap(this, fields[index], OwnedSize);
            OwnedSize = checked(OwnedSize + Maps[index].OwnedSize);
        }

        Size = OwnedSize;
        foreach (DofMap map in Maps)
            Size = map.Number(Size);

        int[] neighbours = Vertices.Exchange.Neighbours;
        int[][] ByNeighbour(Func<GhostExchange, int[][]> lists) =>
            [.. neighbours.Select((_, index) => Maps.SelectMany(map => map.On(exchange => lists(exchange)[index])).ToArray())];
        Exchange = new GhostExchange(
            mesh.World, neighbours, OwnedSize, ByNeighbour(exchange => exchange.Owned), ByNeighbour(exchange => exchange.Ghosts));
        GlobalSize = mesh.World.Sum((long)OwnedSize);
    }

    public Mesh Mesh { get; }

    public Communicator World => Mesh.World;

    /// <summary>The k of P_k and of RT_(k-1).</summary>
    public int Order { get; }

    public IReadOnlyList<Field> Fields { get; }

    /// <summary>One for each field.</summary>
    public DofMap[] Maps { get; }

    /// <summary>Moves the dofs of all fields in one message.</summary>
    public GhostExchange Exchange { get; }

    /// <summary>Dofs on this rank, with the ghosts.</summary>
    public int Size { get; }

    public int OwnedSize { get; }

    public long GlobalSize { get; }

    public Entities Vertices => EntitiesOf(0);

    public Entities Facets => EntitiesOf(Mesh.Dimension - 1);

    public DofMap this[Field field] => Array.Find(Maps, map => map.Field == field)!;

    /// <summary>The dofs of some fields on a mesh with so many entities of each dimension.</summary>
    public static double CountDofs(IEnumerable<Field> fields, int order, IReadOnlyList<double> entityCounts) =>
        fields.Sum(field => field.Components * Element.Of(field.Family, entityCounts.Count - 1, order).Groups
            .Where(group => group.PerPart > 0).Sum(group => group.PerPart * entityCounts[group.PartDimension]));

    /// <summary>Collective when first asked for.</summary>
    public Entities EntitiesOf(int dimension) => entities[dimension] ??= new Entities(Mesh, dimension);

    /// <summary>Collective. The global size of this space on a refinement of its mesh, from counts alone.</summary>
    public long GlobalSizeOn(Mesh refined) => GlobalSize + (long)(CountOn(refined) - CountOn(Mesh));

    /// <summary>A vector of zeros that never moves in memory, so that PETSc can share it.</summary>
    public double[] NewVector() => GC.AllocateArray<double>(Size, pinned: true);

    /// <summary>Collective.</summary>
    public void UpdateGhosts(double[] vector) => Exchange.UpdateGhosts(vector, 1);

    // Entities of each dimension. The edges in 3D are off by the Euler number, which refinement does not change.
    private static double[] Counts(Mesh mesh)
    {
        long[] sums = [0, mesh.CellCount, mesh.BoundaryFacets().Count];
        foreach (int set in mesh.VertexSharers)
            sums[0] += set == IndexSets.Empty || mesh.RankSets[set][0] > mesh.World.Rank ? 1 : 0;
        mesh.World.Sum(sums);
        (long vertices, long cells, long facets) = (sums[0], sums[1], (mesh.Corners * sums[1] + sums[2]) / 2);
        return mesh.Dimension == 2 ? [vertices, facets, cells] : [vertices, vertices + facets - cells, facets, cells];
    }

    private double CountOn(Mesh mesh)
    {
        long jumps = mesh.Groups.HasJumps ? World.Sum((long)mesh.JumpFacets().Count) : 0;
        return CountDofs(Fields, Order, Counts(mesh))
            + jumps * Maps.Where(map => map.Element is RaviartThomas).Sum(map => map.Components * map.Element.OnFacet(0).Length);
    }
}
