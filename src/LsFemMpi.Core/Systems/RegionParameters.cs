using LsFemMpi.Formulas;
using LsFemMpi.Meshes;

namespace LsFemMpi.Systems;

/// <summary>The sets of parameters that hold in the parts of a mesh.</summary>
internal sealed class RegionParameters
{
    private readonly Physics physics;
    private readonly List<Dictionary<string, Formula>> sets = [];
    private readonly List<string> descriptions = [];

    public RegionParameters(Physics physics, MeshGroups groups)
    {
        this.physics = physics;
        int[][] groupsOfEntry = [.. physics.Regions.Select(entry => Find(entry, groups))];
        var known = new Dictionary<string, int>();
        SetOfLabel = Array.ConvertAll(groups.CellLabels, label =>
        {
            int[] entries = [.. Enumerable.Range(0, groupsOfEntry.Length).Where(entry => groupsOfEntry[entry].Intersect(label).Any())];
            if (known.TryAdd(string.Join(' ', entries), sets.Count))
            {
                sets.Add(Merge([.. entries.Select(entry => physics.Regions[entry])]));
                descriptions.Add(physics.Regions.Count == 0 ? "" : label.Length == 0 ? " outside the regions" : $" in region '{GroupNames.Display(groups.Regions[label[0]])}'");
            }

            return known[string.Join(' ', entries)];
        });
    }

    /// <summary>What the user has given, for each distinct part.</summary>
    public IReadOnlyList<Dictionary<string, Formula>> Sets => sets;

    public int[] SetOfLabel { get; }

    private IEnumerable<KeyValuePair<string, Formula>> AllGiven => physics.Parameters.Concat(physics.Regions.SelectMany(region => region.Parameters));

    public Dictionary<string, Formula> WithDefaults(int set, SystemDefinition system)
    {
        var parameters = new Dictionary<string, Formula>(sets[set]);
        foreach (Parameter parameter in system.Parameters.Where(parameter => !parameters.ContainsKey(parameter.Name)))
        {
            var place = new Place(physics.Place.Source, $"parameters.{parameter.Name}");
            string[] strangers = [.. sets[set].Keys.Except(system.Parameters.Select(known => known.Name))];
            string given = strangers.Length > 0 ? $" The file gives {string.Join(", ", strangers.Select(name => $"'{name}'"))}." : "";
            parameters[parameter.Name] = new TextFormula(place, parameter.Default ?? throw place.Error(
                $"{physics.System} needs this parameter{descriptions[set]}. Add it to [parameters].{given}"));
        }

        return parameters;
    }

    public void CheckNames(Vocabulary vocabulary)
    {
        foreach ((string name, Formula formula) in AllGiven.Where(parameter => vocabulary.IsTaken(parameter.Key)))
            throw formula.Place.Error($"'{name}' already has a meaning in formulas. Give the parameter another name.");
    }

    /// <summary>Refuses a parameter that nothing uses, since it is most likely mistyped.</summary>
    public void CheckUse(HashSet<string> usedByFormulas, IEnumerable<SystemDefinition> systems)
    {
        string[] declared = [.. systems.SelectMany(system => system.Parameters).Select(parameter => parameter.Name)];
        foreach ((string name, Formula formula) in AllGiven.Where(parameter => !usedByFormulas.Contains(parameter.Key) && !declared.Contains(parameter.Key)))
        {
            string[] known = [.. declared, .. usedByFormulas, .. physics.System is "custom" or "sea-ice" ? Array.Empty<string>() : ["omega"]];
            throw formula.Place.Error(
                $"nothing uses this parameter. {(known.Length > 0 ? Spelling.Suggest(name, known) + " Otherwise remove it." : "Remove it.")}");
        }
    }

    private static int[] Find(RegionEntry entry, MeshGroups groups)
    {
        int[] named = GroupNames.Find(groups.Regions, entry.Name);
        if (named.Length == 0)
        {
            string remedy = groups.Regions.Length == 0 ? "It has no groups of cells; define them in Gmsh." : GroupNames.Suggest(entry.Name, groups.Regions);
            throw entry.Place.Error($"the mesh has no region '{entry.Name}'. {remedy}");
        }

        return groups.CellLabels.Any(label => label.Intersect(named).Any())
            ? named
            : throw entry.Place.Error("this group has no cells. Add its surfaces or volumes to it in Gmsh, or remove it here.");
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
