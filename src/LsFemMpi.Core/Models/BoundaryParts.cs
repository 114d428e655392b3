using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Models;

/// <summary>Finds the facets of each entry of <c>[boundaries]</c>.</summary>
internal static class BoundaryParts
{
    private const string Everything = "all";

    // In place of the set of an inner facet that no entry names.
    private const int Unnamed = -1;

    /// <summary>
    /// Collective. The mesh with these as its groups of facets: the entries in their order, then the other boundaries that
    /// quantities name. Of the inner surfaces, it keeps those that are named.
    /// </summary>
    public static Mesh Label(Mesh mesh, Physics physics, Action<string> warn)
    {
        BoundaryEntry[] entries = [.. physics.Boundaries, .. OfQuantities(physics, mesh.Groups)];
        Unknown[] unknowns = Unknown.Of(physics.Fields, mesh.Dimension);
        var vocabulary = new Vocabulary(new Symbols(mesh.Dimension, []), unknowns, hasTime: false)
        {
            Tables = physics.Tables,
            WhyTimeless = "a part of the boundary cannot move; write 'where' in x, y, z and n",
        };
        PointFunction Compile(TextFormula where) => new(
            vocabulary.Symbols,
            vocabulary.ForUser(physics.Parameters, vocabulary.WithNormal(vocabulary.Given())).Condition(where),
            where.Place);

        List<int> outer = mesh.BoundaryFacets(), facets = [.. outer, .. mesh.InnerFacets()];

        // Each facet's entries form one of a few sets. Only a group's name reaches beyond the outer facets.
        var sets = new IndexSets();
        var setOf = new int[facets.Count];
        for (int index = 0; index < entries.Length; index++)
        {
            BoundaryEntry entry = entries[index];
            bool[] members = entry.IsAxis ? Axis.Holds(physics, mesh, outer)
                : entry.Where is not null ? Satisfying(mesh, outer, Compile(entry.Where))
                : IsEverything(entry) ? [.. outer.Select(_ => true)]
                : InGroup(mesh, facets, entry, warn);
            if (entry.Where is not null)
                WarnOfNamesake(mesh, outer, entry, members, warn);
            for (int facet = 0; facet < members.Length; facet++)
                setOf[facet] = members[facet] ? sets.With(setOf[facet], index) : setOf[facet];
        }

        // The set of an inner facet ends in its side, counted on from the entries.
        for (int facet = outer.Count; facet < facets.Count; facet++)
        {
            bool jumps = sets[setOf[facet]].Any(index => entries[index].Conditions.Count > 0) && mesh.IsFront(facets[facet]);
            setOf[facet] = setOf[facet] == IndexSets.Empty
                ? Unnamed
                : sets.With(setOf[facet], entries.Length + (int)(jumps ? FacetSide.Jump : FacetSide.Inner));
        }

        int[][] labels = Agree(mesh, [.. setOf.Distinct().Where(set => set != Unnamed).Select(set => sets[set])]);
        Dictionary<int, int> labelOf = labels.Select((members, label) => (sets.Of(members), label)).ToDictionary();
        int[] facetLabels = [.. mesh.FacetLabels];
        for (int facet = 0; facet < facets.Count; facet++)
            facetLabels[facets[facet]] = labelOf.GetValueOrDefault(setOf[facet], MeshGroups.Interior);
        MeshGroups groups = GroupsOf(mesh.Groups, entries, labels);
        WarnOfValuesOnAxis(physics, groups.FacetLabels, warn);
        InnerSurfaces.Examine(physics, groups, warn);
        return mesh with { FacetLabels = facetLabels, Groups = groups };
    }

    /// <summary>The entries whose <c>where</c> matches nothing, given a mesh from <see cref="Label"/>.</summary>
    public static IEnumerable<BoundaryEntry> WithoutFacets(Mesh labelled, IReadOnlyList<BoundaryEntry> entries) =>
        entries.Where((entry, index) => !entry.IsAxis && !labelled.Groups.FacetLabels.Any(members => members.Contains(index)));

    /// <summary>Collective. Refuses a <c>where</c> that matches nothing.</summary>
    public static void RequireFacets(Mesh labelled, IReadOnlyList<BoundaryEntry> entries)
    {
        if (WithoutFacets(labelled, entries).FirstOrDefault() is { Where: { } where })
        {
            Bounds bounds = Bounds.Of(labelled);
            throw where.Place.Error(
                $"no boundary facet has this true at all its vertices. The mesh spans {PointFunction.Describe(bounds.Low)} to "
                + $"{PointFunction.Describe(bounds.High)}; allow for round-off, as in \"x > 0.999\".");
        }
    }

    /// <summary>For each facet label of a labelled mesh, the entry whose condition holds there for a field, or -1.</summary>
    public static int[] Ruling(IReadOnlyList<BoundaryEntry> entries, MeshGroups groups, string field) => Array.ConvertAll(
        groups.FacetLabels,
        members => Ruling(
            entries, [.. members.Where(index => entries.ElementAtOrDefault(index)?.Conditions.ContainsKey(field) == true)]));

    public static bool IsEverything(BoundaryEntry entry) => entry is { Name: Everything, Where: null };

    private static MeshGroups GroupsOf(MeshGroups own, BoundaryEntry[] entries, int[][] labels)
    {
        FacetSide[] sides = Array.ConvertAll(labels, set => (FacetSide)Math.Max(0, set.LastOrDefault() - entries.Length));
        return new MeshGroups(
            own.Regions,
            [.. entries.Select((entry, index) => new PhysicalGroup(index, entry.Name))],
            own.CellLabels,
            Array.ConvertAll(labels, set => Array.FindAll(set, index => index < entries.Length)))
        {
            Sides = Array.TrueForAll(sides, side => side == FacetSide.Outer) ? [] : sides,
        };
    }

    private static IEnumerable<BoundaryEntry> OfQuantities(Physics physics, MeshGroups groups)
    {
        var known = physics.Boundaries.Select(entry => entry.Name).ToHashSet();
        foreach (QuantityEntry quantity in physics.Quantities.Where(quantity => quantity.Over != QuantityEntry.Everywhere))
        {
            string name = quantity.Over;
            bool isRegion = GroupNames.Find(groups.Regions, name).Length > 0;
            bool isBoundary = known.Contains(name) || GroupNames.Find(groups.Boundaries, name).Length > 0;
            if (isRegion && isBoundary)
                throw quantity.Place.Error($"'{name}' is both a boundary and a region. Give the two different names in Gmsh.");
            if (!isRegion && !isBoundary && name != Everything)
            {
                if (GroupNames.TooThin(groups, name) is { } thin)
                {
                    throw quantity.Place.Error(
                        $"{thin}, and has neither facets nor cells to take this over. "
                        + "Give the coordinates of a point with 'at', or name a boundary or a region.");
                }

                string[] more = [.. known, Everything, QuantityEntry.Everywhere];
                throw quantity.Place.Error($"the mesh has no boundary or region '{name}'. "
                    + GroupNames.Suggest(name, [.. groups.Boundaries, .. groups.Regions], more));
            }

            if (!isRegion && known.Add(name))
                yield return new BoundaryEntry(quantity.Place, name, new Dictionary<string, FieldCondition>(), null);
        }
    }

    private static void WarnOfValuesOnAxis(Physics physics, int[][] labels, Action<string> warn)
    {
        int axis = physics.Boundaries.Count - 1;
        IEnumerable<BoundaryEntry> onAxis = axis < 0 || !physics.Boundaries[axis].IsAxis
            ? []
            : physics.Boundaries.Where((entry, index) =>
                index < axis && labels.Where(label => label.Contains(index)).ToArray() is { Length: > 0 } its
                && Array.TrueForAll(its, label => label.Contains(axis)));
        foreach (Formula given in onAxis.SelectMany(entry => entry.Conditions.Values).SelectMany(condition => condition.Formulas))
        {
            if (given is not ListFormula { Items: [NumberFormula { Value: 0 }, TextFormula { Text: "free" }] }
                && !given.Is("true")
                && !(given is NumberFormula { Value: 0 } && given.Place.Key.EndsWith("flux", StringComparison.Ordinal)))
                warn($"{given.Place}: this lies on the axis, which has no area, and has no effect. Give the body a thin bore.");
        }
    }

    private static int Ruling(IReadOnlyList<BoundaryEntry> entries, int[] conditions)
    {
        if (conditions is [.., var last] && entries[last].IsAxis)
            return last;
        int[] particular = [.. conditions.Where(index => !IsEverything(entries[index]))];
        if (particular.Length > 1)
        {
            throw entries[particular[1]].Place.Error(
                $"some facets also belong to '{entries[particular[0]].Name}', which gives them a second condition. "
                + "Let the two not overlap; only 'all' yields.");
        }

        return particular.Concat(conditions).FirstOrDefault(-1);
    }

    private static bool[] InGroup(Mesh mesh, List<int> facets, BoundaryEntry entry, Action<string> warn)
    {
        PhysicalGroup[] groups = mesh.Groups.Boundaries;
        int[] named = GroupNames.Find(groups, entry.Name);
        if (named.Length == 0 && GroupNames.TooThin(mesh.Groups, entry.Name) is { } thin)
        {
            (string group, string size) = mesh.Dimension == 2 ? ("Curve", "length") : ("Surface", "area");
            throw entry.Place.Error(
                $"{thin}, and has no {size}. A load there has no finite answer, and a value there holds less with each "
                + $"refinement. Put the condition on a small Physical {group}, or on facets that a 'where' picks, "
                + $"and divide a load by their {size}.");
        }

        if (named.Length == 0)
        {
            string kind = GroupNames.Find(mesh.Groups.Regions, entry.Name).Length > 0 ? "It is a region, a group of cells. " : "";
            throw entry.Place.Error(
                $"the mesh has no boundary '{entry.Name}'. {kind}{GroupNames.Suggest(entry.Name, groups, Everything)} "
                + "A name of your own needs a 'where'.");
        }

        bool[] byLabel = Array.ConvertAll(mesh.Groups.FacetLabels, label => label.Intersect(named).Any());
        if (!byLabel.Contains(true))
            throw entry.Place.Error("this group has no facets. Add its curves or surfaces to it in Gmsh, or remove it here.");

        // The boundaries of several parts, taken together, easily include their joints by mistake.
        bool[] outer = [.. byLabel.Select((isNamed, label) => isNamed && mesh.Groups.SideOf(label) == FacetSide.Outer)];
        if (named.Sum(group => groups[group].InteriorFacets) is > 0 and int interior && outer.Contains(true))
        {
            warn($"{entry.Place}: {interior} facets of this group lie inside the domain, and are left out. "
                + "For a condition there, give them a group of their own.");
            byLabel = outer;
        }

        return [.. facets.Select(facet => byLabel[mesh.FacetLabels[facet]])];
    }

    // Whoever adds a 'where' to a group's name may mean a part of that group.
    private static void WarnOfNamesake(Mesh mesh, List<int> facets, BoundaryEntry entry, bool[] members, Action<string> warn)
    {
        int[] named = GroupNames.Find(mesh.Groups.Boundaries, entry.Name);
        bool IsInGroup(int facet) => mesh.Groups.FacetLabels[mesh.FacetLabels[facet]].Intersect(named).Any();
        if (named.Length > 0 && mesh.World.Any(facets.Where((_, index) => members[index]).Any(facet => !IsInGroup(facet))))
        {
            warn($"{entry.Where!.Place}: this picks from the whole boundary, also outside the mesh's group '{entry.Name}'. "
                + "If that is meant, give the part another name.");
        }
    }

    private static bool[] Satisfying(Mesh mesh, List<int> facets, PointFunction condition)
    {
        int dimension = mesh.Dimension;
        var points = new double[facets.Count * dimension * 2 * dimension];
        int at = 0;
        foreach (int facet in facets)
        {
            foreach (int corner in Simplex.Parts(dimension, dimension - 1)[facet % mesh.Corners])
            {
                mesh.Vertex(mesh.Cell(facet / mesh.Corners)[corner]).CopyTo(points.AsSpan(at));
                new CellMap(mesh, facet / mesh.Corners).Facet(facet % mesh.Corners, points.AsSpan(at + dimension));
                at += 2 * dimension;
            }
        }

        double[] truths = mesh.World.Together(() => condition.Evaluate(points, default));
        return [.. truths.Chunk(dimension).Select(atVertices => !atVertices.Contains(0))];
    }

    // The sets of all ranks, in one order.
    private static int[][] Agree(Mesh mesh, int[][] sets)
    {
        int[] all =
            [.. mesh.World.AllGather(sets.SelectMany(set => set.Prepend(set.Length)).ToArray()).SelectMany(ofRank => ofRank)];
        var distinct = new SortedDictionary<string, int[]>(StringComparer.Ordinal);
        for (int at = 0; at < all.Length; at += 1 + all[at])
        {
            int[] set = all[(at + 1)..(at + 1 + all[at])];
            distinct[string.Join(' ', set)] = set;
        }

        return [.. distinct.Values];
    }
}
