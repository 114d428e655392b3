using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>What one component of a field is given on part of the boundary.</summary>
/// <param name="Field">The field.</param>
/// <param name="Component">Its component, or its row.</param>
/// <param name="Data">The value of a Lagrange field, or the normal component of a Raviart-Thomas one.</param>
/// <param name="Priority">Where two constraints meet, the higher one holds.</param>
internal sealed record Constraint(Field Field, int Component, PointFunction Data, int Priority);

/// <summary>A constraint on the facets that have one local number in their cells.</summary>
internal sealed record ConstrainedFacets(Constraint Constraint, int Facet, List<int> Cells);

/// <summary>The dofs that essential boundary conditions fix, ghosts included, and their values.</summary>
internal sealed class EssentialBoundary
{
    private readonly Space space;

    // A dof that another patch overrules is -1.
    private readonly List<(ConstrainedFacets Facets, int[] Dofs)> patches = [];

    /// <summary>Collective.</summary>
    public EssentialBoundary(Space space, IEnumerable<ConstrainedFacets> constrained)
    {
        this.space = space;
        var priorities = new double[space.Size];
        foreach (ConstrainedFacets facets in constrained)
        {
            patches.Add((facets, Dofs(facets)));
            foreach (int dof in patches[^1].Dofs)
                priorities[dof] = Math.Max(priorities[dof], 1 + facets.Constraint.Priority);
        }

        // A rank may hold a vertex or an edge of the boundary without any of its facets.
        space.Exchange.ShareLargest(priorities, 1);
        var fixedDofs = new List<int>();
        for (int dof = 0; dof < priorities.Length; dof++)
        {
            if (priorities[dof] > 0)
                fixedDofs.Add(dof);
        }

        Fixed = [.. fixedDofs];
        OwnedFixed = Array.FindAll(Fixed, dof => dof < space.OwnedSize);
        foreach ((ConstrainedFacets facets, int[] dofs) in patches)
        {
            foreach (ref int dof in dofs.AsSpan())
                dof = priorities[dof] == 1 + facets.Constraint.Priority ? dof : -1;
        }
    }

    /// <summary>Fixes some dofs, ascending and with their ghosts, at values that the caller knows.</summary>
    public EssentialBoundary(Space space, int[] dofs) =>
        (this.space, Fixed, OwnedFixed) = (space, dofs, Array.FindAll(dofs, dof => dof < space.OwnedSize));

    /// <summary>The fixed dofs, ascending.</summary>
    public int[] Fixed { get; }

    public int[] OwnedFixed { get; }

    /// <summary>The facets of the constraints that a function gives for a cell's label and a facet's.</summary>
    public static IEnumerable<ConstrainedFacets> Patches(Mesh mesh, Func<int, int, Constraint[]> constraints) => mesh
        .BoundaryPatches(constraints)
        .SelectMany(patch => patch.Key.Select(constraint => new ConstrainedFacets(constraint, patch.Facet, patch.Cells)));

    /// <summary>Whether each dof of the space is fixed.</summary>
    public bool[] Mask()
    {
        var isFixed = new bool[space.Size];
        foreach (int dof in Fixed)
            isFixed[dof] = true;
        return isFixed;
    }

    /// <summary>Collective. The value of each of <see cref="Fixed"/>: values are interpolated, and fluxes projected.</summary>
    public double[] Evaluate(TimeLevel time, double[] scratch)
    {
        foreach (int dof in Fixed)
            scratch[dof] = double.NegativeInfinity;
        space.World.Together(() =>
        {
            foreach ((ConstrainedFacets facets, int[] dofs) in patches)
            {
                double[] values = space[facets.Constraint.Field].Element switch
                {
                    RaviartThomas element => Project(element, facets, time),
                    var element => Interpolation.Coefficients(
                        new Patch(space.Mesh, facets.Cells, facets.Facet), (Lagrange)element, facets.Constraint.Data, time),
                };
                for (int i = 0; i < values.Length; i++)
                {
                    if (dofs[i] >= 0)
                        scratch[dofs[i]] = Math.Max(scratch[dofs[i]], values[i]);
                }
            }
        });

        // Facets that meet agree up to round-off; taking the largest makes that independent of the partition.
        space.Exchange.ShareLargest(scratch, 1);
        return Array.ConvertAll(Fixed, dof => scratch[dof]);
    }

    private int[] Dofs(ConstrainedFacets facets)
    {
        DofMap map = space[facets.Constraint.Field];
        int[] functions = map.Element.OnFacet(facets.Facet);
        var dofs = new int[facets.Cells.Count * functions.Length];
        for (int i = 0; i < dofs.Length; i++)
        {
            int cell = facets.Cells[i / functions.Length];
            dofs[i] = map.WithJumpsOf(cell)[functions[i % functions.Length]] + facets.Constraint.Component;
        }

        return dofs;
    }

    // The traces ψ are orthonormal on the reference facet, so each coefficient is ∫ g ψ ds.
    private double[] Project(RaviartThomas element, ConstrainedFacets facets, TimeLevel time)
    {
        (Constraint constraint, int facet, List<int> cells) = facets;
        int count = element.OnFacet(facet).Length;
        var coefficients = new double[cells.Count * count];
        if (constraint.Data.Expression.IsZero)
            return coefficients;
        Quadrature rule = Quadrature.OfDegree(space.Mesh.Dimension - 1, 2 * space.Order + 2);
        double[][] traces = Array.ConvertAll(rule.Points, point => element.Traces(point).ToArray());
        double[][] points = rule.OnFacet(facet).Points;
        double[] fluxes = constraint.Data.Evaluate(new Patch(space.Mesh, cells, facet).Points(points), time);
        Span<double> normal = stackalloc double[3];
        for (int i = 0; i < cells.Count; i++)
        {
            for (int point = 0; point < rule.Count; point++)
            {
                var map = CellMap.At(space.Mesh, cells[i], points[point]);
                double scale = Math.Sign(map.Determinant) * Simplex.FacetSign(facet) * map.Facet(facet, normal);
                double flux = scale * rule.Weights[point] * fluxes[i * rule.Count + point];
                for (int function = 0; function < count; function++)
                    coefficients[i * count + function] += flux * traces[point][function];
            }
        }

        return coefficients;
    }
}
