using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Some cells or facets of one material.</summary>
internal sealed record Part(Material Material, CellSet Cells);

/// <summary>A rank's cells and boundary facets, batched by the formulas that hold on them when first asked for.</summary>
internal sealed class Domain(Space space, Forms forms)
{
    public Space Space => space;

    public Forms Forms => forms;

    public Model Model => forms.Model;

    /// <summary>All cells.</summary>
    public IReadOnlyList<Part> Regions => field ??= CellsWhere(_ => true);

    /// <summary>The facets on which something must be integrated, once for each unknown of which that holds.</summary>
    public IReadOnlyList<(BoundaryCondition Condition, CellSet Facets)> Boundaries => field ??=
    [
        .. Model.Unknowns.SelectMany(unknown => Model.BoundaryPatches(space.Mesh, unknown))
            .Where(patch => !patch.Condition.IsConstant || patch.Condition.Work is not null)
            .SelectMany(patch => Batched(patch.Cells, patch.Facet).Select(facets => (patch.Condition, facets))),
    ];

    /// <summary>The parts of the whole functional.</summary>
    public IReadOnlyList<FunctionalTerm> Terms => field ??= TermsFor(Model.Unknowns, Model.Symbols.Fields);

    /// <summary>The parts of the functional of some unknowns' equations, as a function of some fields.</summary>
    public FunctionalTerm[] TermsFor(IReadOnlyList<Unknown> unknowns, IReadOnlyList<Field> fields) =>
    [
        .. Regions.SelectMany(region => region.Material.Residuals
            .Where(residual => unknowns.Contains(residual.Unknown))
            .GroupBy(residual => residual.InTheMean)
            .Select(group => Term(region, [.. group], fields))),
        .. Boundaries
            .Where(part => part.Condition.Residuals.Count > 0 && unknowns.Contains(part.Condition.Unknown))
            .Select(part => Term(new(part.Condition.Material, part.Facets), part.Condition.Residuals, fields)),
    ];

    /// <summary>The parts of the derivative of an unknown's energy.</summary>
    public IEnumerable<FunctionalTerm> WorkFor(Unknown unknown) =>
        Regions.SelectMany(region => region.Material.Work.Select(work => (Part: region, Work: (VirtualWork?)work)))
            .Concat(Boundaries.Select(part => (Part: new Part(part.Condition.Material, part.Facets), part.Condition.Work)))
            .Where(its =>
                its.Work is { } work && work.Unknown == unknown && !Array.TrueForAll(work.Factors, factor => factor.IsZero))
            .Select(its => new FunctionalTerm(its.Part.Cells, its.Part.Material, forms.Of(its.Part.Cells, its.Work!)));

    /// <summary>Some residuals on a part, as functions of some fields.</summary>
    public FunctionalTerm Term(Part part, IReadOnlyList<Residual> residuals, IReadOnlyList<Field> fields) =>
        new(part.Cells, part.Material, forms.Of(part.Cells, residuals, fields));

    /// <summary>The cells whose labels are chosen.</summary>
    public Part[] CellsWhere(Func<int, bool> isChosen)
    {
        Mesh mesh = space.Mesh;
        List<int>[] cellsOf = [.. Model.Materials.Select(_ => new List<int>())];
        List<int>?[] byLabel =
            [.. mesh.Groups.CellLabels.Select((_, label) => isChosen(label) ? cellsOf[Model.MaterialIndex(label)] : null)];
        for (int cell = 0; cell < mesh.CellCount; cell++)
            byLabel[mesh.CellLabels[cell]]?.Add(cell);
        return [.. Model.Materials.Zip(cellsOf).SelectMany(part => Parts(part.First, part.Second, Patch.WholeCell))];
    }

    /// <summary>The facets in one of the mesh's groups that take conditions. Inner ones see the jumps of the fluxes.</summary>
    public Part[] FacetsOf(int group) =>
    [
        .. space.Mesh.BoundaryPatches(MaterialIn(group))
            .SelectMany(patch => patch.Key is Material material ? Parts(material, patch.Cells, patch.Facet) : []),
    ];

    /// <summary>Those of some facets that are in one of the mesh's groups, each as its own cell sees it.</summary>
    public Part[] SidesOf(int group, List<int> facets) =>
    [
        .. space.Mesh.Patches(facets, MaterialIn(group)).SelectMany(patch => patch.Key is Material material
            ? ByShape(patch.Cells, patch.Facet, isOfJumps: false).Select(set => new Part(material, set))
            : []),
    ];

    /// <summary>The facets of a condition that <see cref="Boundaries"/> has.</summary>
    public Part[] FacetsOf(BoundaryCondition condition) =>
        [.. Boundaries.Where(part => part.Condition == condition).Select(part => new Part(condition.Material, part.Facets))];

    /// <summary>Collective. The dofs of some fields that some unknowns' boundary conditions fix.</summary>
    public EssentialBoundary Constrain(IEnumerable<Unknown> unknowns, IReadOnlyList<Field> fields) => new(space, unknowns
        .SelectMany(unknown =>
            EssentialBoundary.Patches(space.Mesh, (cell, facet) => Model.ConditionOf(unknown, cell, facet).Constraints))
        .Where(patch => fields.Contains(patch.Constraint.Field)));

    /// <summary>Collective. The integrals over all cells of some expressions.</summary>
    public double[] Integrate(Node[] integrands, State state) => Integrate(Regions, integrands.Length, _ => integrands, state);

    /// <summary>Collective. The integrals over some parts of so many expressions of each material.</summary>
    /// <remarks>The rule has degree 2k, and more where that is asked for.</remarks>
    public double[] Integrate(IEnumerable<Part> parts, int count, Func<Material, Node[]> integrands, State state, int more = 0)
    {
        double[][] sums = [.. Enumerable.Range(0, count).Select(_ => new double[1])];
        foreach ((Material material, CellSet cells) in parts)
        {
            Node[] weighted = Array.ConvertAll(integrands(material), integrand => integrand * Model.Symbols.Measure);
            forms.Values(cells, cells.Rule(2 * space.Order + more), weighted).AddSums(state, sums);
        }

        double[] totals = Array.ConvertAll(sums, sum => sum[0]);
        space.World.Sum(totals);
        return totals;
    }

    /// <summary>
    /// Collective. The derivative by each dof of the integral of an expression over some parts, in its owned part.
    /// </summary>
    public double[] Differentiate(IEnumerable<Part> parts, Func<Material, Node> integrand, State state)
    {
        (Symbols symbols, double[] gradient) = (Model.Symbols, space.NewVector());
        foreach ((Material material, CellSet cells) in parts)
        {
            Node[] factors = symbols.Graph.Gradient([integrand(material)], [symbols.Measure], symbols.Current.All);
            forms.Tests(cells, cells.Rule(2 * space.Order + 2), factors).AddTests(state, gradient);
        }

        space.Exchange.AddToOwners(gradient, 1);
        return gradient;
    }

    /// <summary>Some cells of one material, or one facet of each.</summary>
    public IEnumerable<Part> Parts(Material material, List<int> cells, int facet) =>
        Batched(cells, facet).Select(set => new Part(material, set));

    // The key of the facets in other groups is no material.
    private Func<int, int, object> MaterialIn(int group) =>
        (cell, facet) => space.Mesh.Groups.FacetLabels[facet].Contains(group) ? Model.MaterialOf(cell) : this;

    private IEnumerable<CellSet> Batched(List<int> cells, int facet) => facet == Patch.WholeCell || !space.Mesh.Groups.HasJumps
        ? ByShape(cells, facet, isOfJumps: false)
        : cells.GroupBy(cell => space.Mesh.SideOf(cell, facet) == FacetSide.Jump)
            .SelectMany(kind => ByShape([.. kind], facet, isOfJumps: kind.Key));

    private IEnumerable<CellSet> ByShape(List<int> cells, int facet, bool isOfJumps)
    {
        Mesh mesh = space.Mesh;
        List<int>[] kinds = mesh.GeometryOrder == 1
            ? [cells]
            : [cells.FindAll(cell => !mesh.IsCurved(cell)), cells.FindAll(mesh.IsCurved)];
        return kinds.Where(kind => kind.Count > 0).Select(kind => new CellSet(space, [.. kind], facet, isOfJumps));
    }
}
