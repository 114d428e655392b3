namespace LsFemMpi.Meshes.Gmsh;

/// <summary>Makes a conforming, labelled mesh of a file's elements, or says why there is none.</summary>
internal sealed class MeshBuilder
{
    /// <summary>How to get the tetrahedra of a solid into the file.</summary>
    public const string SolidRemedy =
        "mesh it with gmsh -3 and add a Physical Volume: once there are physical groups, Gmsh saves only their elements.";

    private readonly GmshFile file;
    private readonly int dimension;
    private readonly int corners;
    private readonly Vertices vertices;
    private readonly GroupSets regions;
    private readonly GroupSets boundaries;
    private readonly GroupSets interfaces;
    private readonly GroupSets strays;

    // The two sides of each facet element between cells, with its label among the interfaces.
    private readonly List<(int One, int Other, int Label)> inner = [];

    private MeshBuilder(GmshFile file, int dimension)
    {
        this.file = file;
        this.dimension = dimension;
        corners = dimension + 1;
        vertices = new Vertices(file, (Shape)dimension);
        regions = new GroupSets(file, dimension);
        boundaries = new GroupSets(file, dimension - 1);
        interfaces = new GroupSets(file, dimension - 1);
        strays = new GroupSets(file, dimension - 1);
    }

    /// <summary>The mesh. Warnings are added to the file's.</summary>
    public static WholeMesh Build(GmshFile file) => new MeshBuilder(file, Contents.Dimension(file)).Build();

    private WholeMesh Build()
    {
        if (dimension == 2)
            Geometry.RequireFlat(file, vertices);
        var (cells, cellLabels, tags) = DistinctCells();
        var bulges = Curves.Read(file, vertices, dimension, cells);
        int[] facetLabels = LabelFacets(cells, tags, Orientations(cells, tags, bulges));
        Geometry.FindCracks(file, vertices, corners, cells, facetLabels);

        var (cellGroups, cellSets) = regions.Finish([]);
        var (facetGroups, facetSets) = boundaries.Finish(interfaces.Sizes());
        Contents.WarnOfLosses(file, dimension, strays.Sizes());
        var groups = WithInnerSurfaces(new MeshGroups(cellGroups, facetGroups, cellSets, facetSets), facetLabels) with
        {
            Points = new GroupSets(file, 0).Finish([]).Groups,
            Edges = dimension == 3 ? new GroupSets(file, 1).Finish([]).Groups : [],
        };
        return new WholeMesh(dimension, Coordinates(), cells, cellLabels, facetLabels, groups)
        {
            Bulges = bulges,
            DrawnOn = DrawnOn(),
        };
    }

    // A converter puts all nodes into a surface or a volume, and so tells nothing of a drawing.
    private int[]? DrawnOn() =>
        file.DrawnOn.ContainsValue(0) ? Array.ConvertAll(vertices.Tags, tag => file.DrawnOn.GetValueOrDefault(tag, -1)) : null;

    // Their labels follow those of the boundary.
    private MeshGroups WithInnerSurfaces(MeshGroups groups, int[] facetLabels)
    {
        List<int[]> sets = [.. groups.FacetLabels];
        int outer = sets.Count;
        int LabelOf(int[] set)
        {
            sets.Add(set);
            return sets.Count - 1;
        }

        int[] labels = Array.ConvertAll(interfaces.Finish([]).Labels, set => set.Length > 0 ? LabelOf(set) : MeshGroups.Interior);
        foreach (var (one, other, label) in inner)
            facetLabels[one] = facetLabels[other] = labels[label];
        FacetSide[] sides = [.. sets.Select((_, label) => label < outer ? FacetSide.Outer : FacetSide.Inner)];
        return sets.Count == outer ? groups : groups with { FacetLabels = [.. sets], Sides = sides };
    }

    private double[] Coordinates()
    {
        if (dimension == 3)
            return vertices.Positions;
        var coordinates = new double[2 * vertices.Count];
        for (int vertex = 0; vertex < vertices.Count; vertex++)
            (coordinates[2 * vertex], coordinates[2 * vertex + 1], _) = vertices[vertex];
        return coordinates;
    }

    // Format 2.2 lists a cell once for each of its groups, each time under a new tag.
    private (int[] Cells, int[] Labels, long[] Tags) DistinctCells()
    {
        var elements = file[(Shape)dimension];
        var labelOfElement = new int[elements.Count];
        var kept = new int[elements.Count];
        var tags = new long[elements.Count];
        int count = 0;
        (long First, long Second)? twice = null;
        Matches.ForEach(
            vertices.Count,
            elements.Count,
            (element, into) => vertices.Cells.AsSpan(element * corners, corners).CopyTo(into),
            same =>
            {
                long tag = long.MaxValue;
                foreach (int element in same)
                    tag = Math.Min(tag, elements.Tags[element]);
                if (same.Length > 1 && (file.Version >= 4 || elements.Owners[same[0]] == elements.Owners[same[1]]))
                    twice ??= (elements.Tags[same[0]], elements.Tags[same[1]]);
                labelOfElement[same[0]] = regions.Label(same);
                (kept[count], tags[count]) = (same[0], tag);
                count++;
            });
        if (twice is var (first, second))
        {
            file.Warn(
                $"elements {first} and {second} are the same cell; such repeats count once. " +
                "If the geometry has a part twice, remove one with Coherence.");
        }

        Array.Sort(tags, kept, 0, count);
        var cells = new int[count * corners];
        var labels = new int[count];
        for (int cell = 0; cell < count; cell++)
        {
            vertices.Cells.AsSpan(kept[cell] * corners, corners).CopyTo(cells.AsSpan(cell * corners));
            labels[cell] = labelOfElement[kept[cell]];
        }
        return (cells, labels, tags);
    }

    private bool[] Orientations(int[] cells, long[] tags, Bulges bulges)
    {
        var tangles = bulges.Count > 0 ? new Tangles(bulges.Bubbles) : null;
        var positive = new bool[cells.Length / corners];
        for (int cell = 0; cell < positive.Length; cell++)
        {
            var own = cells.AsSpan(cell * corners, corners);
            int sign = Geometry.Orientation(vertices, own);
            if (sign == 0)
            {
                throw file.Error(
                    $"element {tags[cell]} is degenerate: it has no {(dimension == 2 ? "area" : "volume")} " +
                    $"({vertices.Describe(own)}). Remove doubled points and slivers from the geometry (Coherence), " +
                    $"or mesh it again with another {(dimension == 2 ? "Mesh.Algorithm" : "Mesh.Algorithm3D")}.");
            }
            if (bulges.Has(cell) && (sign = tangles!.Orientation(vertices, own, bulges[cell])) == 0)
            {
                throw file.Error(
                    $"element {tags[cell]} is tangled: it is so curved that its Jacobian vanishes or changes sign " +
                    $"({vertices.Describe(own)}). Set Mesh.HighOrderOptimize = 1, or use smaller cells there.");
            }
            positive[cell] = sign > 0;
        }
        return positive;
    }

    // Items below cells.Length are the facets of cells, each known by the corner opposite. The file's facet elements follow.
    private int[] LabelFacets(int[] cells, long[] tags, bool[] positive)
    {
        var shape = (Shape)(dimension - 1);
        int[] listed = vertices.CornersOf(shape);
        var labels = new int[cells.Length];
        Matches.ForEach(vertices.Count, cells.Length + file[shape].Count, CornersOf, Visit);
        for (int element = 0; element < file[shape].Count; element++)
        {
            if (listed[element * dimension] == Vertices.Unused)
                strays.Label([element]);
        }
        return labels;

        void CornersOf(int item, Span<int> into)
        {
            if (item >= cells.Length)
            {
                listed.AsSpan((item - cells.Length) * dimension, dimension).CopyTo(into);
                return;
            }
            int first = item - item % corners;
            for (int i = 0; i < dimension; i++)
                into[i] = cells[first + i < item ? first + i : first + i + 1];
        }

        void Visit(ReadOnlySpan<int> same)
        {
            int sides = 0;
            while (sides < same.Length && same[sides] < cells.Length)
                sides++;
            switch (sides)
            {
                case 0:
                    strays.Label(same, cells.Length);
                    break;
                case 1:
                    labels[same[0]] = boundaries.Label(same[1..], cells.Length);
                    break;
                case 2 when Side(same[0]) != Side(same[1]):
                    labels[same[0]] = labels[same[1]] = MeshGroups.Interior;
                    if (same.Length > 2)
                        inner.Add((same[0], same[1], interfaces.Label(same[2..], cells.Length)));
                    break;
                default:
                    throw Overlap(same[..sides]);
            }
        }

        // On which side of the facet its cell lies: each step of the opposite corner along the cell's list is one swap.
        bool Side(int facet) => positive[facet / corners] ^ (facet % corners % 2 == 1);

        InputException Overlap(ReadOnlySpan<int> facets)
        {
            var shared = new int[dimension];
            CornersOf(facets[0], shared);
            string elements = string.Join(", ", facets.ToArray().Take(3).Select(facet => tags[facet / corners]));
            return file.Error(
                (facets.Length == 2
                    ? $"the mesh is folded: elements {elements} lie on the same side of their common facet"
                    : $"a facet has three cells or more, where at most two can meet: elements {elements} share it") +
                $" ({vertices.Describe(shared)}). Make sure that the geometry's parts do not overlap (BooleanFragments, " +
                "Coherence) and that holes are cut out, and mesh it again.");
        }
    }
}
