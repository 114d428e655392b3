using System.Runtime.CompilerServices;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Preconditioners;

/// <summary>The levels that bisection has left in a mesh's vertices. They serve all matrices on that mesh.</summary>
internal sealed class VertexHierarchy
{
    // BoomerAMG takes over at this many vertices, or when a level keeps this much of the one above.
    private const long FewestVertices = 500;
    private const double MostKept = 0.8;

    private static readonly ConditionalWeakTable<Space, VertexHierarchy> Known = [];

    private readonly Space space;

    /// <summary>Collective.</summary>
    /// <param name="space">The space.</param>
    /// <param name="ids">The identifiers by which <see cref="Mesh.Parents"/> names the mesh's vertices.</param>
    public VertexHierarchy(Space space, long[] ids)
    {
        (Mesh mesh, Entities vertices, int[] ends) = (space.Mesh, space.Vertices, [.. space.EntitiesOf(1).Vertices]);
        (var numbers, var families) = (new int[vertices.Count], new long[vertices.Count * Coarsening.FamilyWidth]);
        for (int vertex = 0, at = 0; vertex < numbers.Length; vertex++)
        {
            int own = vertices.Vertices[vertex];
            (numbers[own], families[at++], families[at++], families[at++]) =
                (vertex, ids[own], mesh.Parent(own, 0), mesh.Parent(own, 1));
        }

        foreach (ref int end in ends.AsSpan())
            end = numbers[end];
        (Finest, Edges) = (new VertexGraph(vertices.Exchange, ends), new int[ends.Length / 2]);
        (this.space, IsReversed) = (space, new bool[Edges.Length]);
        for (int edge = 0; edge < Edges.Length; edge++)
        {
            Edges[edge] = Finest.Edge(ends[2 * edge], ends[2 * edge + 1]);
            IsReversed[edge] = Finest.Others[Edges[edge]] == ends[2 * edge];
        }

        VertexGraph graph = Finest;
        bool hasParents = space.World.Any(mesh.Parents.AsSpan().ContainsAnyExcept(Mesh.NoParent));
        for (long size = SizeOf(graph); hasParents && size > FewestVertices;)
        {
            var coarsening = new Coarsening(graph, ref families);
            long left = SizeOf(coarsening.Coarse);
            if (left == size || (left > MostKept * size && Coarsenings.Count > 0))
                break;
            Coarsenings.Add(coarsening);
            (graph, size) = (coarsening.Coarse, left);
        }

        Coarsest = graph;
    }

    public VertexGraph Finest { get; }

    /// <summary>For each of the space's edges, its number in the finest graph.</summary>
    public int[] Edges { get; }

    /// <summary>For each of the space's edges, whether that graph has its ends the other way round.</summary>
    public bool[] IsReversed { get; }

    /// <summary>From the finest on. A mesh whose vertices have no parents has none.</summary>
    public List<Coarsening> Coarsenings { get; } = [];

    public VertexGraph Coarsest { get; }

    /// <summary>Collective when first asked for.</summary>
    public static VertexHierarchy Of(Space space) => Known.GetOrAdd(space, its => new VertexHierarchy(its, its.Mesh.VertexIds));

    /// <summary>Those of the owned vertices of the coarsest level.</summary>
    public double[] CoarsestCoordinates()
    {
        var coordinates = new List<double>();
        for (int coarse = 0; coarse < Coarsest.Exchange.OwnedCount; coarse++)
        {
            int vertex = coarse;
            for (int level = Coarsenings.Count - 1; level >= 0; level--)
                vertex = Coarsenings[level].Kept[vertex];
            coordinates.AddRange(space.Mesh.Vertex(space.Vertices.Vertices[vertex]));
        }

        return [.. coordinates];
    }

    private static long SizeOf(VertexGraph graph) => graph.Exchange.World.Sum((long)graph.Exchange.OwnedCount);
}
