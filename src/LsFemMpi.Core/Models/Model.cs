using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Models;

/// <summary>A problem's equations and data as expressions, for each label of its mesh.</summary>
internal sealed class Model
{
    private readonly int[] materialOfLabel;
    private readonly Dictionary<string, bool> linearities = [];

    // By unknown, then material, then ruling entry + 1.
    private readonly BoundaryCondition?[][][] conditions;

    // By unknown, then facet label.
    private readonly int[][] rulingEntries;

    /// <summary>Collective.</summary>
    /// <param name="physics">The problem.</param>
    /// <param name="mesh">From <see cref="BoundaryParts.Label"/>.</param>
    /// <param name="hasTime">Whether there are time steps.</param>
    /// <param name="scales">One for each unknown.</param>
    /// <exception cref="InputException">A formula, a name or a shape is wrong.</exception>
    public Model(Physics physics, Mesh mesh, bool hasTime, IReadOnlyList<DomainScales> scales)
    {
        RegionParameters regions = new(physics, mesh.Groups);
        double radius = Axis.LargestRadius(physics, mesh);
        if (mesh.Dimension == 3 && physics.OptionPlaces.TryGetValue("plane", out Place plane))
            throw plane.Error("the mesh is 3D, and this is a model for 2D. Remove it.");
        SystemDefinition[][] systems = regions.Define(SystemContext.Plain with
        {
            HasTime = hasTime,
            Dimension = mesh.Dimension,
            AxisWidth = Axis.Width * radius,
            UsesEnergy = scales.Any(its => its.UsesEnergy),
        });
        (Physics, Scales, Systems) = (physics, scales, systems[0]);
        Unknowns = Unknown.Of(Systems.SelectMany(system => system.Fields), mesh.Dimension);
        Primary = Array.Find(Unknowns, unknown => unknown.Name == physics.Primary.Name)!;
        BalancesUnknowns = Unknowns.Length > 1 && (Systems.Count > 1 || physics.Own.Equations.Any(each => each.Weight is null));
        Symbols = new Symbols(mesh.Dimension, Unknown.FieldsOf(Unknowns), BalancesUnknowns ? 2 * Unknowns.Length : 0)
        {
            LargestRadius = radius,
        };
        var vocabulary = new Vocabulary(Symbols, Unknowns, hasTime) { Tables = physics.Tables };
        regions.CheckNames(vocabulary);

        materialOfLabel = regions.SetOfLabel;
        Materials =
        [
            .. systems.Select((ofSet, set) =>
                new Material(physics, new MaterialScopes(vocabulary, ofSet, regions.WithDefaults(set, ofSet)), scales)),
        ];
        rulingEntries =
            Array.ConvertAll(Unknowns, unknown => BoundaryParts.Ruling(physics.Boundaries, mesh.Groups, unknown.Name));
        InnerSurfaces.Joint[] joints = InnerSurfaces.Joints(mesh);
        conditions = Array.ConvertAll(Unknowns, unknown => ConditionsOf(unknown, mesh, joints));
        InnerSurfaces.RequireOneValue(this, mesh, joints);
        regions.CheckUse(vocabulary.UsedParameters, systems.SelectMany(ofSet => ofSet));

        Node[] everything = [.. Residuals.SelectMany(residual => residual.Entries.Append(residual.Weight))];
        UsesPrevious = Graph.DependsOn(everything, Symbols.Previous.All);
    }

    public Physics Physics { get; }

    /// <summary>As the first material has them. Others may differ in their equations, but in nothing else.</summary>
    public IReadOnlyList<SystemDefinition> Systems { get; }

    public Unknown[] Unknowns { get; }

    /// <summary>See <see cref="Physics.Primary"/>.</summary>
    public Unknown Primary { get; }

    /// <summary>One for each unknown.</summary>
    public IReadOnlyList<DomainScales> Scales { get; }

    /// <summary>Whether each unknown has a weight against the others, which the solver chooses from their sizes.</summary>
    public bool BalancesUnknowns { get; }

    /// <summary>The motions that nothing holds, whose means are set to zero. They are known once the mesh is examined.</summary>
    public IReadOnlyList<RigidMotion> FreeMotions { get; set; } = [];

    public Symbols Symbols { get; }

    public IReadOnlyList<Material> Materials { get; }

    public IEnumerable<BoundaryCondition> Conditions =>
        conditions.SelectMany(ofUnknown => ofUnknown).SelectMany(ofMaterial => ofMaterial).OfType<BoundaryCondition>();

    /// <summary>Those of all materials and boundaries.</summary>
    public IEnumerable<Residual> Residuals =>
        Materials.SelectMany(material => material.Residuals).Concat(Conditions.SelectMany(condition => condition.Residuals));

    /// <summary>Whether one Gauss-Newton step solves the problem.</summary>
    public bool IsLinear => IsLinearIn(Unknowns, Symbols.Fields);

    public bool UsesPrevious { get; }

    /// <summary>Whether some unknown's potential energy is in the functional. See <see cref="VirtualWork"/>.</summary>
    public bool UsesEnergy => Scales.Any(scales => scales.UsesEnergy);

    /// <summary>That of all materials and boundaries.</summary>
    public IEnumerable<VirtualWork> Work => Materials.SelectMany(material => material.Work)
        .Concat(Conditions.Select(condition => condition.Work).OfType<VirtualWork>());

    /// <summary>Whether some weight of an unknown's equations is chosen from its <see cref="Scales"/>.</summary>
    public bool HasAutomaticWeights(Unknown unknown) => Systems
        .Any(system =>
            system.Fields.Any(field => field.Name == unknown.Name) && system.Equations.Any(each => each.Weight is null));

    /// <summary>Whether the estimator weights an unknown's balance by how far it acts, and not as F does.</summary>
    public bool IsWeighedByReach(Unknown unknown) =>
        Materials[0].Residuals.Any(residual => residual.Unknown == unknown && residual.WeightPerArea is not null);

    /// <summary>The entries of the residuals that are for some unknowns.</summary>
    public Node[] EntriesFor(params IReadOnlyList<Unknown> unknowns) =>
        [.. Residuals.Where(residual => unknowns.Contains(residual.Unknown)).SelectMany(residual => residual.Entries)];

    /// <summary>Whether some unknowns' equations are linear in some fields, with the others held.</summary>
    public bool IsLinearIn(IReadOnlyList<Unknown> unknowns, IReadOnlyList<Field> fields)
    {
        string key =
            $"{string.Join(' ', unknowns.Select(each => each.Name))} in {string.Join(' ', fields.Select(each => each.Name))}";
        if (linearities.TryGetValue(key, out bool isLinear))
            return isLinear;
        Node[] variables = Symbols.Current.Of(fields);
        return linearities[key] = !Graph.DependsOn(
            Symbols.Graph.Tangent(EntriesFor(unknowns), variables.Zip(Symbols.Other.Of(fields)).ToDictionary()), variables);
    }

    /// <summary>Whether an unknown's equations have the fields of another.</summary>
    public bool Feels(Unknown unknown, Unknown other) =>
        other != unknown && Graph.DependsOn(EntriesFor(unknown), Symbols.Current.Of(other.Fields));

    public int MaterialIndex(int cellLabel) => materialOfLabel[cellLabel];

    public Material MaterialOf(int cellLabel) => Materials[materialOfLabel[cellLabel]];

    public BoundaryCondition ConditionOf(Unknown unknown, int cellLabel, int facetLabel) =>
        conditions[unknown.Index][materialOfLabel[cellLabel]][rulingEntries[unknown.Index][facetLabel] + 1]!;

    /// <summary>A rank's boundary facets, by an unknown's condition on them and by their number in the cell.</summary>
    public List<(BoundaryCondition Condition, int Facet, List<int> Cells)> BoundaryPatches(Mesh mesh, Unknown unknown) =>
        mesh.BoundaryPatches((cell, facet) => ConditionOf(unknown, cell, facet));

    /// <summary>Collective. Sets each field of a vector to its first guess, or its state at t = 0.</summary>
    public void SetInitial(Space space, TimeLevel time, double[] vector)
    {
        foreach (Unknown unknown in Unknowns.Where(HasInitial))
            Interpolation.Set(space, unknown.Value, label => MaterialOf(label).Initial[unknown.Index], time, vector);
    }

    /// <summary>Values for <see cref="Symbols.Weights"/> under which an unknown's equations are as they would be alone.</summary>
    /// <remarks>Those are each unknown's weight, and then the mean of its <see cref="Weighting.OfGradient"/>.</remarks>
    public double[] WeightsForAlone(Unknown unknown) =>
        [.. Symbols.Weights.Select((_, index) => index == unknown.Index ? 1 : 1e50)];

    public bool HasInitial(Unknown unknown) =>
        Materials.SelectMany(material => material.Initial[unknown.Index]).Any(component => !component.Expression.IsZero);

    private BoundaryCondition?[][] ConditionsOf(Unknown unknown, Mesh mesh, InnerSurfaces.Joint[] joints)
    {
        Lazy<FaceShape> ShapeOf(int entry) =>
            new(() => FaceShape.Of(Symbols, mesh, label => rulingEntries[unknown.Index][label] == entry));
        Lazy<FaceShape>[] shapes = [.. Enumerable.Range(-1, Physics.Boundaries.Count + 1).Select(ShapeOf)];
        int Priority(int entry) => BoundaryParts.IsEverything(Physics.Boundaries[entry]) ? 0 : entry + 1;
        Material[] Sides(Material material, int entry) =>
        [
            .. joints.Where(joint => rulingEntries[unknown.Index][joint.Label] == entry && MaterialOf(joint.Here) == material)
                .Select(joint => MaterialOf(joint.Across)).Prepend(material).Distinct(),
        ];
        BoundaryCondition?[] In(Material material) =>
        [
            new BoundaryCondition([material], unknown, null, 0, shapes[0]),
            .. Physics.Boundaries.Select((entry, index) => entry.Conditions.GetValueOrDefault(unknown.Name) is { } given
                ? new BoundaryCondition(Sides(material, index), unknown, given, Priority(index), shapes[index + 1])
                : null),
        ];
        return [.. Materials.Select(In)];
    }
}
