using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>A problem's equations and data as expressions, for each label of its mesh.</summary>
internal sealed class Model
{
    private readonly Vocabulary vocabulary;
    private readonly int[] materialOfLabel;
    private readonly BoundaryCondition[][] conditions;
    private readonly int[] rulingEntry;

    /// <summary>The facet groups must be the entries of <c>[boundaries]</c>: see <see cref="LabelBoundaries"/>.</summary>
    /// <exception cref="InputException">A formula, a name or a shape is wrong.</exception>
    public Model(Physics physics, int dimension, MeshGroups groups, bool hasTime, DomainScales scales)
    {
        (Physics, Scales) = (physics, scales);
        RegionParameters regions = new(physics, groups);
        bool anyOmega = regions.Sets.Any(set => set.ContainsKey("omega"));
        SystemDefinition[] systems = [.. regions.Sets.Select(set => SystemDefinition.Of(physics, new SystemContext(
            anyOmega ? set.Keys.Append("omega").ToHashSet() : set.Keys.ToHashSet(), hasTime)))];
        System = systems[0];
        Symbols = new Symbols(dimension, System.IsVector ? dimension : 1);
        vocabulary = new Vocabulary(Symbols, hasTime);
        regions.CheckNames(vocabulary);
        materialOfLabel = regions.SetOfLabel;
        Materials =
        [
            .. systems.Select((system, set) =>
                new Material(Symbols, vocabulary, physics, system, regions.WithDefaults(set, system), scales)),
        ];

        IReadOnlyList<BoundaryEntry> entries = physics.Boundaries;
        rulingEntry = Array.ConvertAll(groups.FacetLabels, members => BoundaryParts.Ruling(entries, members));
        conditions =
        [
            .. Materials.Select(material => entries
                .Select((entry, index) =>
                    new BoundaryCondition(Symbols, material, entry, BoundaryParts.IsEverything(entry) ? 0 : index + 1))
                .Prepend(new BoundaryCondition(Symbols, material, null, 0))
                .ToArray()),
        ];
        foreach (TextFormula where in entries.Select(entry => entry.Where).OfType<TextFormula>())
            Where(Symbols, vocabulary, physics, where);
        regions.CheckUse([.. vocabulary.UsedParameters], systems);

        Residual[] residuals =
        [
            .. Materials.SelectMany(material => material.Residuals),
            .. Conditions.SelectMany(condition => condition.Residuals),
        ];
        Node[] everything = [.. residuals.SelectMany(residual => residual.Entries)];
        Node[] current = Symbols.Current.All;
        IsLinear = !Graph.DependsOn(Symbols.Graph.Tangent(everything, current.Zip(Symbols.Other.All).ToDictionary()), current);
        UsesPrevious = Graph.DependsOn([.. everything, .. residuals.Select(residual => residual.Weight)], Symbols.Previous.All);

        // A custom law that is nonlinear in I + grad(u) is taken for a solid's.
        Node[] deformation =
            [.. Symbols.Current.Gradient.Where((_, entry) => entry % (dimension + 1) == 0).Select(entry => entry + 1)];
        CanInvert = System.IsSolid || (System.IsVector && !IsLinear && Graph.Reachable(everything).Intersect(deformation).Any());
        if (physics.Custom is not null)
            CheckEquations(physics.Custom.Equations[0].Place);
    }

    public Physics Physics { get; }

    public SystemDefinition System { get; }

    public DomainScales Scales { get; }

    /// <summary>Whether some weight is chosen from <see cref="Scales"/>.</summary>
    public bool HasAutomaticWeights => System.Equations.Any(equation => equation.Weight is null);

    /// <summary>Whether this is a solid under the paper's functional, which is too stiff in bending.</summary>
    public bool MayLock => System.IsSolid && !HasAutomaticWeights;

    public Symbols Symbols { get; }

    public IReadOnlyList<Material> Materials { get; }

    public IEnumerable<BoundaryCondition> Conditions => conditions.SelectMany(ofMaterial => ofMaterial);

    /// <summary>Whether one Gauss-Newton step solves the problem.</summary>
    public bool IsLinear { get; }

    public bool UsesPrevious { get; }

    /// <summary>Whether det(I + grad u) must be positive for a solution to make sense.</summary>
    public bool CanInvert { get; }

    /// <summary>Collective. The mesh with the entries of <c>[boundaries]</c> as its groups of facets.</summary>
    public static Mesh LabelBoundaries(Mesh mesh, Physics physics, Action<string> warn)
    {
        var symbols = new Symbols(mesh.Dimension, 1);
        var vocabulary = new Vocabulary(symbols, hasTime: false)
        {
            WhyTimeless = "a part of the boundary cannot move; write 'where' in x, y, z and n",
        };
        PointFunction Compile(TextFormula where) => new(symbols, Where(symbols, vocabulary, physics, where), where.Place);
        return BoundaryParts.Label(mesh, physics.Boundaries, Compile, warn);
    }

    public int MaterialIndex(int cellLabel) => materialOfLabel[cellLabel];

    public Material MaterialOf(int cellLabel) => Materials[materialOfLabel[cellLabel]];

    public BoundaryCondition ConditionOf(int cellLabel, int facetLabel) =>
        conditions[materialOfLabel[cellLabel]][rulingEntry[facetLabel] + 1];

    private static Node Where(Symbols symbols, Vocabulary vocabulary, Physics physics, TextFormula where) =>
        vocabulary.ForUser(physics.Parameters, vocabulary.WithNormal(vocabulary.Given())).Condition(where);

    private void CheckEquations(Place place)
    {
        FieldSymbols field = Symbols.Current;
        foreach (Material material in Materials)
        {
            Node[] entries = [.. material.Residuals.SelectMany(residual => residual.Entries)];
            (Node[], string)[] needed = [(field.Divergence, "div(sigma)"), (field.Sigma, "sigma"), (field.Gradient, "grad(u)")];
            foreach ((Node[] variables, string name) in needed)
            {
                if (!Graph.DependsOn(entries, variables))
                {
                    throw place.Error(
                        $"no equation uses {name}, so they do not determine u and sigma. "
                        + "Give a balance such as \"div(sigma) = f\" and a law such as \"sigma = -grad(u)\".");
                }
            }
        }
    }
}
