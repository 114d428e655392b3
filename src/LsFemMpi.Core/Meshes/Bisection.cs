namespace LsFemMpi.Meshes;

/// <summary>A refined mesh, and each coarse cell's family tree, depth first. The leaves are the new cells, in order.</summary>
internal sealed record Refinement(Mesh Mesh, Cut[] Cuts);

/// <summary>A cell that is refined the more, the nearer to one of its vertices.</summary>
/// <param name="Cell">The cell.</param>
/// <param name="Vertex">The vertex.</param>
/// <param name="Times">For each bisection towards the vertex, how often the child that is left behind is bisected.</param>
internal sealed record Grading(int Cell, int Vertex, int[] Times);

/// <summary>Conforming refinement by Maubach's bisection. The result does not depend on the partition.</summary>
internal sealed class Bisection
{
    private readonly Mesh mesh;
    private readonly Midpoints midpoints;
    private readonly int corners;

    // The forest of the coarse cells and their descendants; siblings stand side by side.
    private int[] vertices;
    private int[] facetLabels;
    private TreeNode[] nodes;
    private int count;

    private Bisection(Mesh mesh, long expected)
    {
        (this.mesh, midpoints, corners, count) = (mesh, new Midpoints(mesh), mesh.Corners, mesh.CellCount);
        int capacity = checked((int)(count + expected + expected / 2 + count / 2 + 2));
        (vertices, facetLabels, nodes) = (new int[capacity * corners], new int[capacity * corners], new TreeNode[capacity]);
        mesh.Cells.CopyTo(vertices, 0);
        mesh.FacetLabels.CopyTo(facetLabels, 0);
        for (int cell = 0; cell < count; cell++)
            nodes[cell].Tag = mesh.Tags[cell];
    }

    /// <summary>Collective. Bisects each marked cell once for each dimension, and others as conformity needs.</summary>
    public static Refinement Refine(Mesh mesh, IReadOnlyCollection<int> marked)
    {
        var times = new byte[mesh.CellCount];
        foreach (int cell in marked)
            times[cell] = (byte)mesh.Dimension;
        return Refine(mesh, times, []);
    }

    /// <summary>Collective. Bisects each cell so many times or as it is graded, and more where conformity needs it.</summary>
    public static Refinement Refine(Mesh mesh, ReadOnlySpan<byte> times, List<Grading> gradings)
    {
        long expected = 0;
        foreach (byte its in times)
            expected += (2L << its) - 2;
        var bisection = new Bisection(mesh, expected);
        foreach (Grading grading in gradings)
            bisection.Grade(grading, grading.Cell, 0);
        for (int cell = 0; cell < times.Length; cell++)
            bisection.Deepen(cell, times[cell]);
        do
        {
            bisection.Close();
        }
        while (bisection.midpoints.Reconcile());
        return bisection.Collect();
    }

    /// <summary>Collective. Refines every cell.</summary>
    public static Refinement RefineAll(Mesh mesh) => Refine(mesh, [.. Enumerable.Range(0, mesh.CellCount)]);

    private ReadOnlySpan<int> Vertices(int node) => vertices.AsSpan(node * corners, corners);

    private void Grade(Grading grading, int node, int depth)
    {
        if (depth == grading.Times.Length)
            return;
        Deepen(node, 1);
        for (int first = nodes[node].FirstChild, child = first; child < first + 2; child++)
        {
            if (Vertices(child).Contains(grading.Vertex))
                Grade(grading, child, depth + 1);
            else
                Deepen(child, grading.Times[depth]);
        }
    }

    // Takes all leaves under a node at least so many bisections below it.
    private void Deepen(int node, int times)
    {
        if (times <= 0)
            return;
        if (nodes[node].Cut.IsLeaf)
        {
            Bisect(node, times);
            return;
        }

        Deepen(nodes[node].FirstChild, times - 1);
        Deepen(nodes[node].FirstChild + 1, times - 1);
    }

    private void Close()
    {
        for (int known = -1; known != midpoints.Count;)
        {
            known = midpoints.Count;
            int since = midpoints.Pass++;
            for (int node = 0, end = count; node < end; node++)
            {
                if (nodes[node].Cut.IsLeaf && midpoints.HangsOn(Vertices(node), since))
                    Bisect(node, 1);
            }
        }
    }

    private void Bisect(int node, int times)
    {
        if (count + 2 > nodes.Length)
        {
            Array.Resize(ref nodes, count * 3 / 2 + 2);
            Array.Resize(ref vertices, nodes.Length * corners);
            Array.Resize(ref facetLabels, nodes.Length * corners);
        }

        BisectionTag tag = nodes[node].Tag;
        (int start, int end) = (tag.Corner(0), tag.Corner(tag.Type));
        int midpoint = midpoints.Halve(Vertices(node)[Math.Min(start, end)], Vertices(node)[Math.Max(start, end)]);
        int first = nodes[node].FirstChild = count;
        nodes[node].Cut = new Cut(AddChild(node, end, start, midpoint), AddChild(node, start, end, midpoint));
        for (int child = first; child < first + 2; child++)
        {
            if (times > 1 || midpoints.HangsOn(Vertices(child), 1))
                Bisect(child, times - 1);
        }
    }

    private Child AddChild(int parent, int lost, int kept, int midpoint)
    {
        ReadOnlySpan<int> parentVertices = Vertices(parent);
        int below = 0;
        for (int corner = 0; corner < corners; corner++)
            below += corner != lost && midpoints.Id(parentVertices[corner]) < midpoints.Id(midpoint) ? 1 : 0;

        var child = new Child(lost, kept, below);
        for (int corner = 0; corner < corners; corner++)
        {
            int slot = count * corners + child.CornerFor(corner);
            vertices[slot] = corner == lost ? midpoint : parentVertices[corner];
            facetLabels[slot] = corner == kept ? MeshGroups.Interior : facetLabels[parent * corners + corner];
        }

        // The midpoint goes to place g of the order; the child that loses the 0th corner closes the gap before it.
        BisectionTag tag = nodes[parent].Tag;
        int shift = lost == tag.Corner(0) ? 1 : 0;
        Span<int> order = [0, 0, 0, 0];
        for (int place = 0; place < corners; place++)
            order[place] = child.CornerFor(place == tag.Type ? lost : tag.Corner(place < tag.Type ? place + shift : place));
        nodes[count++].Tag = BisectionTag.Of(order[..corners], tag.Type > 1 ? tag.Type - 1 : mesh.Dimension);
        return child;
    }

    private Refinement Collect()
    {
        int leafCount = (count + mesh.CellCount) / 2;
        Mesh refined = mesh with
        {
            Cells = new int[leafCount * corners],
            FacetLabels = new int[leafCount * corners],
            CellLabels = new int[leafCount],
            Tags = new BisectionTag[leafCount],
            Bulges = new Bulges(mesh.Bulges.Bubbles),
        };
        var cuts = new Cut[count];
        var waiting = new Stack<int>();
        for (int cell = 0, leaf = 0, visited = 0; cell < mesh.CellCount; cell++)
        {
            if (mesh.IsCurved(cell))
                Bend(cell, mesh.Bulge(cell), refined.Bulges, leaf);
            waiting.Push(cell);
            while (waiting.TryPop(out int node))
            {
                cuts[visited++] = nodes[node].Cut;
                if (!nodes[node].Cut.IsLeaf)
                {
                    waiting.Push(nodes[node].FirstChild + 1);
                    waiting.Push(nodes[node].FirstChild);
                    continue;
                }

                for (int corner = 0; corner < corners; corner++)
                {
                    refined.Cells[leaf * corners + corner] = vertices[node * corners + corner];
                    refined.FacetLabels[leaf * corners + corner] = facetLabels[node * corners + corner];
                }

                refined.CellLabels[leaf] = mesh.CellLabels[cell];
                refined.Tags[leaf++] = nodes[node].Tag;
            }
        }

        return new Refinement(midpoints.Complete(refined), cuts);
    }

    // Hands a bulge down to the leaves, which count from the given one, and returns the next leaf. Only here do midpoints
    // move onto their curves: a rank that hears of a halved edge may not yet have the cell that knows its shape.
    private int Bend(int node, ReadOnlySpan<double> bulge, Bulges leaves, int leaf)
    {
        (Cut cut, Bubbles bubbles) = (nodes[node].Cut, leaves.Bubbles);
        if (cut.IsLeaf)
        {
            leaves.Add(leaf, bulge);
            return leaf + 1;
        }

        (int low, int high) = (Math.Min(cut.First.Lost, cut.First.Kept), Math.Max(cut.First.Lost, cut.First.Kept));
        midpoints.Bend(Vertices(node)[low], Vertices(node)[high], bulge[bubbles.OfEdge(low, high)..]);
        Span<double> half = stackalloc double[bulge.Length];
        Restriction.ToChild(bubbles, bulge, cut.First, half);
        leaf = Bend(nodes[node].FirstChild, half, leaves, leaf);
        Restriction.ToChild(bubbles, bulge, cut.Second, half);
        return Bend(nodes[node].FirstChild + 1, half, leaves, leaf);
    }

    private struct TreeNode
    {
        public int FirstChild;
        public BisectionTag Tag;
        public Cut Cut;
    }
}
