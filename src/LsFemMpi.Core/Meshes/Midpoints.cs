using System.Runtime.InteropServices;

namespace LsFemMpi.Meshes;

/// <summary>The vertices of a mesh under refinement, and the edges that have been halved on any rank that shares them.</summary>
internal sealed class Midpoints
{
    private readonly Mesh mesh;
    private readonly int[] neighbours;
    private readonly SimplexTable edges;
    private readonly List<long> ids;
    private readonly List<int> halved = [];
    private readonly List<double> coordinates;
    private readonly List<int> sharers;
    private readonly List<int> lastPass;
    private readonly Dictionary<long, int> sharedVertices = [];
    private readonly List<long>[] news;

    public Midpoints(Mesh mesh)
    {
        this.mesh = mesh;
        neighbours = mesh.Neighbours();
        edges = new SimplexTable(mesh.VertexCount, mesh.VertexCount);
        (ids, coordinates, sharers) = ([.. mesh.VertexIds], [.. mesh.Coordinates], [.. mesh.VertexSharers]);
        lastPass = [.. new int[mesh.VertexCount]];
        news = Array.ConvertAll(neighbours, _ => new List<long>());
        for (int vertex = 0; vertex < mesh.VertexCount; vertex++)
        {
            if (sharers[vertex] != IndexSets.Empty)
                sharedVertices.Add(ids[vertex], vertex);
        }
    }

    /// <summary>Counts the sweeps over the cells from 1, so that a sweep can skip what the one before has seen.</summary>
    public int Pass { get; set; } = 1;

    public int Count => edges.Count;

    public long Id(int vertex) => ids[vertex];

    /// <summary>Whether an edge of the cell is halved, among vertices that gained a halved edge since that pass.</summary>
    public bool HangsOn(ReadOnlySpan<int> cell, int sincePass)
    {
        ReadOnlySpan<int> passes = CollectionsMarshal.AsSpan(lastPass);
        for (int i = 0; i < cell.Length - 1; i++)
        {
            for (int j = i + 1; j < cell.Length && passes[cell[i]] >= sincePass; j++)
            {
                if (passes[cell[j]] >= sincePass && edges.Find(cell[i], cell[j]) >= 0)
                    return true;
            }
        }

        return false;
    }

    /// <summary>The midpoint of the edge from the lower identifier to the higher.</summary>
    public int Halve(int low, int high, bool tellNeighbours = true)
    {
        int edge = edges.Find(low, high);
        if (edge >= 0)
            return mesh.VertexCount + edge;

        int midpoint = mesh.VertexCount + edges.Add(low, high);
        int set = mesh.RankSets.Intersect(sharers[low], sharers[high]);
        ids.Add(Mesh.CombineIds(ids[low], ids[high]));
        halved.Add(low);
        halved.Add(high);
        for (int axis = 0; axis < mesh.Dimension; axis++)
            coordinates.Add((coordinates[low * mesh.Dimension + axis] + coordinates[high * mesh.Dimension + axis]) / 2);
        sharers.Add(set);
        lastPass.Add(0);
        lastPass[low] = lastPass[high] = Pass;
        if (set == IndexSets.Empty)
            return midpoint;

        sharedVertices.Add(ids[midpoint], midpoint);
        foreach (int rank in tellNeighbours ? mesh.RankSets[set] : [])
            news[Array.BinarySearch(neighbours, rank)].AddRange(ids[low], ids[high]);
        return midpoint;
    }

    /// <summary>Puts a halved edge's midpoint on its curve, given the vector of its l_i l_j. Its ends must be in place.</summary>
    public void Bend(int low, int high, ReadOnlySpan<double> bulge)
    {
        (int dimension, int midpoint) = (mesh.Dimension, mesh.VertexCount + edges.Find(low, high));
        for (int axis = 0; axis < dimension; axis++)
        {
            // Adding zero would turn -0 into 0, but only on the ranks where the edge is in a curved cell.
            double middle = (coordinates[low * dimension + axis] + coordinates[high * dimension + axis]) / 2;
            coordinates[midpoint * dimension + axis] = bulge[axis] == 0 ? middle : middle + bulge[axis] / 4;
        }
    }

    /// <summary>Collective. Halves the edges that neighbours have halved; false when no rank has learnt anything.</summary>
    public bool Reconcile()
    {
        int before = Count;
        long[][] received = mesh.World.Exchange(neighbours, Array.ConvertAll(news, ends => ends.ToArray()));
        Array.ForEach(news, ends => ends.Clear());
        foreach (long[] ends in received)
        {
            for (int i = 0; i < ends.Length; i += 2)
                Halve(sharedVertices[ends[i]], sharedVertices[ends[i + 1]], tellNeighbours: false);
        }

        return mesh.World.Any(Count > before);
    }

    /// <summary>Collective. Gives a refined mesh the vertices that its cells use, numbered as the cells reach them.</summary>
    public Mesh Complete(Mesh refined)
    {
        var numbers = new int[ids.Count];
        Array.Fill(numbers, -1);
        int count = 0;
        foreach (ref int vertex in refined.Cells.AsSpan())
            vertex = numbers[vertex] >= 0 ? numbers[vertex] : numbers[vertex] = count++;

        refined = refined with
        {
            VertexIds = new long[count],
            Parents = new long[2 * count],
            Coordinates = new double[count * mesh.Dimension],
            VertexSharers = new int[count],
        };
        for (int vertex = 0; vertex < numbers.Length; vertex++)
        {
            int number = numbers[vertex];
            if (number < 0)
                continue;
            (refined.VertexIds[number], refined.VertexSharers[number]) = (ids[vertex], sharers[vertex]);
            for (int end = 0, edge = vertex - mesh.VertexCount; end < 2; end++)
                refined.Parents[2 * number + end] = edge < 0 ? mesh.Parent(vertex, end) : ids[halved[2 * edge + end]];
            for (int axis = 0; axis < mesh.Dimension; axis++)
                refined.Coordinates[number * mesh.Dimension + axis] = coordinates[vertex * mesh.Dimension + axis];
        }

        // A rank that shares both ends of an edge need not have the edge, so the midpoints' sharers are only candidates.
        int[][] shared = SharedSimplices.Find(refined, neighbours, Enumerable.Range(0, count).ToArray(), 1);
        Array.Clear(refined.VertexSharers);
        for (int neighbour = 0; neighbour < neighbours.Length; neighbour++)
        {
            foreach (int vertex in shared[neighbour])
                refined.VertexSharers[vertex] = mesh.RankSets.With(refined.VertexSharers[vertex], neighbours[neighbour]);
        }

        return refined;
    }
}
