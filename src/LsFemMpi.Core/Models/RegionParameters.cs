using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Systems;

namespace LsFemMpi.Models;

/// <summary>The sets of parameters that hold in the parts of a mesh.</summary>
internal sealed class RegionParameters
{
    private readonly Physics physics;
    private readonly List<Dictionary<string, Formula>> sets = [];
    private readonly List<string> descriptions = [];

    public RegionParameters(Physics physics, MeshGroups groups)
    {
        this.physics = physics;
        var known = new Dictionary<string, int>();
        SetOfLabel = [.. EntriesOfLabels(physics, groups).Zip(groups.CellLabels, (entries, label) =>
        {
            if (known.TryAdd(string.Join(' ', entries), sets.Count))
            {
                sets.Add(Merge([.. entries.Select(entry => physics.Regions[entry])]));
                descriptions.Add(physics.Regions.Count == 0 ? ""
                    : label.Length == 0 ? " outside the regions"
                    : $" in region '{GroupNames.Display(groups.Regions[label[0]])}'");
            }

            return known[string.Join(' ', entries)];
        })];
    }

    public int[] SetOfLabel { get; }

    private IEnumerable<KeyValuePair<string, Formula>> AllGiven =>
        physics.Parameters.Concat(physics.Regions.SelectMany(region => region.Parameters));

    /// <summary>For each cell label, the entries of <c>[regions]</c> that name one of its groups.</summary>
    public static int[][] EntriesOfLabels(Physics physics, MeshGroups groups)
    {
        int[][] named = [.. physics.Regions.Select(entry => Find(entry, groups))];
        return Array.ConvertAll(
            groups.CellLabels,
            label => Enumerable.Range(0, named.Length).Where(entry => named[entry].Intersect(label).Any()).ToArray());
    }

    /// <summary>The systems for each set. Where one region has <c>omega</c>, all must.</summary>
    public SystemDefinition[][] Define(SystemContext context)
    {
        string[] shared = sets.Any(set => set.ContainsKey("omega")) ? ["omega"] : [];
        return [.. sets.Select(set => physics.Define(context with { Given = set.Keys.Concat(shared).ToHashSet() }))];
    }

    public Dictionary<string, Formula> WithDefaults(int set, SystemDefinition[] systems)
    {
        var parameters = new Dictionary<string, Formula>(sets[set]);
        foreach (SystemDefinition system in systems)
        {
            foreach (Parameter parameter in system.Parameters.Where(parameter => !parameters.ContainsKey(parameter.Name)))
            {
                var place = new Place(physics.Place.Source, $"parameters.{parameter.Name}");
                parameters[parameter.Name] = new TextFormula(place, parameter.Default ?? throw place.Error(Missing(set, system)));
            }
        }

        return parameters;
    }

    /// <summary>Refuses reserved names, and tells the vocabulary which others the regions define.</summary>
    public void CheckNames(Vocabulary vocabulary)
    {
        vocabulary.Regional.UnionWith(physics.Regions.SelectMany(region => region.Parameters.Keys));
        foreach ((string name, Formula formula) in AllGiven.Where(parameter => vocabulary.IsTaken(parameter.Key)))
            throw formula.Place.Error($"'{name}' already has a meaning in formulas. Give the parameter another name.");
    }

    /// <summary>Refuses a parameter that nothing uses, since it is most likely mistyped.</summary>
    public void CheckUse(IEnumerable<string> usedByFormulas, IEnumerable<SystemDefinition> systems)
    {
        // These formulas are evaluated elsewhere.
        IEnumerable<Formula?> others =
        [
            .. physics.Quantities.Select(quantity => quantity.Value),
            .. physics.Boundaries.Select(entry => entry.Where),
            .. physics.Own.Fields.Select(field => field.Law),
        ];
        HashSet<string> given = [.. AllGiven.Select(parameter => parameter.Key)];
        List<string> used =
        [
            .. systems.SelectMany(system => system.Parameters).Select(parameter => parameter.Name).Union(usedByFormulas)
                .Union(others.OfType<Formula>().SelectMany(Scope.NamesIn).Where(given.Contains)),
        ];

        // A value that every region overrides is never evaluated, but what it mentions is no typing mistake.
        HashSet<string> unseen = [.. given.Except(used)];
        ILookup<string, Formula> values = AllGiven.ToLookup(parameter => parameter.Key, parameter => parameter.Value);
        for (int next = 0; next < used.Count && unseen.Count > 0; next++)
            used.AddRange(values[used[next]].SelectMany(Scope.NamesIn).Where(unseen.Remove));

        foreach ((string name, Formula formula) in AllGiven.Where(parameter => !used.Contains(parameter.Key)))
            throw formula.Place.Error($"nothing uses this parameter. {WhyUnused(name, used)}");
    }

    private static int[] Find(RegionEntry entry, MeshGroups groups)
    {
        int[] named = GroupNames.Find(groups.Regions, entry.Name);
        if (named.Length == 0 && GroupNames.TooThin(groups, entry.Name) is { } thin)
        {
            throw entry.Place.Error(
                $"{thin}, and has no cells. A material there has no effect, and a source there has no finite answer. "
                + "Mesh a small region around it as a group of cells, and divide the source by that region's size.");
        }

        if (named.Length == 0)
        {
            string remedy = groups.Regions.Length == 0
                ? "It has no groups of cells; define them in Gmsh."
                : GroupNames.Suggest(entry.Name, groups.Regions);
            string kind = GroupNames.Find(groups.Boundaries, entry.Name).Length > 0 ? "That is a boundary. " : "";
            throw entry.Place.Error($"the mesh has no region '{entry.Name}'. {kind}{remedy}");
        }

        return groups.CellLabels.Any(label => label.Intersect(named).Any())
            ? named
            : throw entry.Place.Error("this group has no cells. Add its surfaces or volumes to it in Gmsh, or remove it here.");
    }

    private string Missing(int set, SystemDefinition system)
    {
        string[] strangers = [.. sets[set].Keys.Except(system.Parameters.Select(known => known.Name))];
        string given = strangers.Length > 0 ? $" The file gives {string.Join(", ", strangers.Select(name => $"'{name}'"))}." : "";
        return $"{physics.Title} needs this parameter{descriptions[set]}. Add it to [parameters].{given} {system.Choices}"
            .TrimEnd();
    }

    private string WhyUnused(string name, List<string> used)
    {
        SystemDefinition[] With(bool hasTime, params string[] given) =>
            physics.Define(new SystemContext(given.ToHashSet(), hasTime));
        string[] Declared(bool hasTime, params string[] given) =>
            [.. With(hasTime, given).SelectMany(system => system.Parameters).Select(known => known.Name)];

        if (name == "order")
            return "The order of the elements belongs at the top of the file, above the first [table].";
        if (Declared(hasTime: false, name).Contains(name))
            return $"{string.Concat(With(hasTime: false).Select(system => system.Choices))} Remove it.".TrimStart();
        if (Declared(hasTime: true, name).Contains(name))
            return "It acts only in time steps. Add time.end and time.step, or remove it.";
        string[] known = [.. used, .. Declared(hasTime: true, "capacity", "omega")];
        return known.Length > 0 ? $"{Spelling.Suggest(name, known)} Otherwise remove it." : "Remove it.";
    }

    private Dictionary<string, Formula> Merge(RegionEntry[] entries)
    {
        var parameters = new Dictionary<string, Formula>(physics.Parameters);
        var setBy = new Dictionary<string, string>();
        foreach (RegionEntry entry in entries)
        {
            foreach ((string name, Formula formula) in entry.Parameters)
            {
                parameters[name] = setBy.TryAdd(name, entry.Name) ? formula : throw formula.Place.Error(
                    $"some cells also lie in region '{setBy[name]}', which sets {name} too. Set it in one of them.");
            }
        }

        return parameters;
    }
}
