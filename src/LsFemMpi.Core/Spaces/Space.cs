using System.Runtime.CompilerServices;
using LsFemMpi.Elements;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Spaces;

/// <summary>The space of u and sigma on a mesh.</summary>
/// <remarks>
/// A node is one basis function of u or of a row of sigma, and its unknowns are node * Components + component. The owned
/// nodes come first: the vertices, then the facets' RT_0 functions, then the higher orders. A vector holds the ghosts after them.
/// </remarks>
internal sealed class Space
{
    private readonly Entities?[] entities = new Entities?[4];

    /// <summary>Collective.</summary>
    public Space(Mesh mesh, int order, int components)
    {
        (Mesh, Element, Components) = (mesh, Element.Of(mesh.Dimension, order), components);
        var groups = new List<NodeGroup>();
        int function = 0;
        foreach ((int partDimension, int perPart) in Element.U.Groups.Concat(Element.Sigma.Groups))
        {
            groups.Add(new NodeGroup(EntitiesOf(partDimension), perPart, function));
            function += perPart * groups[^1].Entities.PerCell;
        }

        NodeGroup lowestFluxes = groups[Element.U.Groups.Count];
        groups.Remove(lowestFluxes);
        groups.Insert(1, lowestFluxes);
        int count = 0;
        foreach (NodeGroup group in groups)
            (group.FirstOwned, count) = (count, checked(count + group.Entities.OwnedCount * group.PerEntity));
        int ownedCount = count;
        foreach (NodeGroup group in groups)
        {
            int ghosts = group.Entities.Count - group.Entities.OwnedCount;
            (group.FirstGhost, count) = (count, checked(count + ghosts * group.PerEntity));
        }

        CellNodes = new int[checked(mesh.CellCount * Element.Count)];
        groups.ForEach(Number);
        int[] neighbours = Vertices.Exchange.Neighbours;
        int[] NodesOf(Func<GhostExchange, int[]> list) =>
            [.. groups.SelectMany(group => group.Nodes(list(group.Entities.Exchange)))];
        int[][] owned = [.. neighbours.Select((_, neighbour) => NodesOf(exchange => exchange.Owned[neighbour]))];
        int[][] copies = [.. neighbours.Select((_, neighbour) => NodesOf(exchange => exchange.Ghosts[neighbour]))];
        Exchange = new GhostExchange(mesh.World, neighbours, ownedCount, owned, copies);
        Size = checked(count * components);
        GlobalSize = mesh.World.Sum((long)OwnedSize);
    }

    public Mesh Mesh { get; }

    public Communicator World => Mesh.World;

    public Element Element { get; }

    public int Components { get; }

    /// <summary>The node of each of the element's functions on each cell.</summary>
    public int[] CellNodes { get; }

    public GhostExchange Exchange { get; }

    /// <summary>Unknowns on this rank, with the ghosts.</summary>
    public int Size { get; }

    public int OwnedSize => Exchange.OwnedCount * Components;

    public long GlobalSize { get; }

    public Entities Vertices => EntitiesOf(0);

    public Entities Facets => EntitiesOf(Mesh.Dimension - 1);

    /// <summary>The owned unknowns of P_1 and RT_0, which come before all others.</summary>
    public int LowestOrderSize => (Vertices.OwnedCount + Facets.OwnedCount) * Components;

    /// <summary>The owned unknowns of u's higher orders, which come next.</summary>
    public int HigherUSize =>
        Element.U.Groups.Skip(1).Sum(group => EntitiesOf(group.PartDimension).OwnedCount * group.PerPart) * Components;

    /// <summary>Collective when first asked for.</summary>
    public Entities EntitiesOf(int dimension) => entities[dimension] ??= new Entities(Mesh, dimension);

    public ReadOnlySpan<int> Nodes(int cell) => CellNodes.AsSpan(cell * Element.Count, Element.Count);

    /// <summary>Collective. The global size of this space on a refinement of its mesh, from counts alone.</summary>
    public long GlobalSizeOn(Mesh refined)
    {
        (long[] coarse, long[] fine) = (Counts(Mesh), Counts(refined));
        long growth = Element.U.Groups.Concat(Element.Sigma.Groups)
            .Sum(group => group.PerPart * (fine[group.PartDimension] - coarse[group.PartDimension]));
        return GlobalSize + growth * Components;
    }

    /// <summary>A vector of zeros that never moves in memory, so that PETSc can share it.</summary>
    public double[] NewVector() => GC.AllocateArray<double>(Size, pinned: true);

    /// <summary>Collective.</summary>
    public void UpdateGhosts(double[] vector) => Exchange.UpdateGhosts(vector, Components);

    // Entities of each dimension. The edges of a solid are off by its Euler number, which refinement does not change.
    private static long[] Counts(Mesh mesh)
    {
        long[] sums = [0, mesh.CellCount, mesh.FacetLabels.Length - mesh.FacetLabels.AsSpan().Count(MeshGroups.Interior)];
        foreach (int set in mesh.VertexSharers)
            sums[0] += set == IndexSets.Empty || mesh.RankSets[set][0] > mesh.World.Rank ? 1 : 0;
        mesh.World.Sum(sums);
        (long vertices, long cells, long facets) = (sums[0], sums[1], (mesh.Corners * sums[1] + sums[2]) / 2);
        return mesh.Dimension == 2 ? [vertices, facets, cells] : [vertices, vertices + facets - cells, facets, cells];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Number(NodeGroup group)
    {
        int[] ofCells = group.Entities.OfCells;
        (int perCell, int perEntity, int stride) = (group.Entities.PerCell, group.PerEntity, Element.Count);
        for (int cell = 0; cell < Mesh.CellCount; cell++)
        {
            int slot = cell * stride + group.FirstFunction;
            for (int part = 0; part < perCell; part++)
            {
                int first = group.FirstNode(ofCells[cell * perCell + part]);
                for (int i = 0; i < perEntity; i++)
                    CellNodes[slot++] = first + i;
            }
        }
    }

    private sealed record NodeGroup(Entities Entities, int PerEntity, int FirstFunction)
    {
        private readonly int ownedCount = Entities.OwnedCount;

        public int FirstOwned { get; set; }

        public int FirstGhost { get; set; }

        public int FirstNode(int entity) =>
            entity < ownedCount ? FirstOwned + entity * PerEntity : FirstGhost + (entity - ownedCount) * PerEntity;

        public IEnumerable<int> Nodes(int[] entities) =>
            entities.SelectMany(entity => Enumerable.Range(FirstNode(entity), PerEntity));
    }
}
