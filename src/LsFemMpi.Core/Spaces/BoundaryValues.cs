using LsFemMpi.Elements;
using LsFemMpi.Meshes;

namespace LsFemMpi.Spaces;

/// <summary>What a component is given on part of the boundary: u, sigma·n, or neither where a residual couples them.</summary>
/// <param name="Value">The Dirichlet value.</param>
/// <param name="Flux">The normal component of this row of sigma.</param>
/// <param name="Priority">Where two Dirichlet boundaries meet, the higher one holds.</param>
internal sealed record Constraint(PointFunction? Value, PointFunction? Flux, int Priority);

/// <summary>The unknowns that the boundary conditions fix, ghosts included, and their values.</summary>
internal sealed class BoundaryValues
{
    private readonly Space space;
    private readonly List<Patch> patches = [];

    /// <summary>Collective.</summary>
    /// <param name="space">The space.</param>
    /// <param name="constraints">For a cell label and a facet label, the constraint of each component.</param>
    public BoundaryValues(Space space, Func<int, int, Constraint[]> constraints)
    {
        this.space = space;
        var priorities = new double[space.Size];
        foreach ((Constraint[] byComponent, int facet, List<int> cells) in space.Mesh.BoundaryPatches(constraints))
        {
            for (int component = 0; component < byComponent.Length; component++)
            {
                Constraint constraint = byComponent[component];
                if ((constraint.Value ?? constraint.Flux) is null)
                    continue;
                int[] unknowns = Unknowns(constraint, facet, cells, component);
                patches.Add(new Patch(constraint, facet, cells, unknowns));
                foreach (int unknown in unknowns)
                    priorities[unknown] = Math.Max(priorities[unknown], 1 + constraint.Priority);
            }
        }

        // A rank may hold a vertex or an edge of the boundary without any of its facets.
        space.Exchange.ShareLargest(priorities, space.Components);
        var fixedUnknowns = new List<int>();
        for (int unknown = 0; unknown < priorities.Length; unknown++)
        {
            if (priorities[unknown] > 0)
                fixedUnknowns.Add(unknown);
        }

        Fixed = [.. fixedUnknowns];
        OwnedFixed = Array.FindAll(Fixed, unknown => unknown < space.OwnedSize);
        foreach (Patch patch in patches)
        {
            foreach (ref int unknown in patch.Unknowns.AsSpan())
                unknown = priorities[unknown] == 1 + patch.Constraint.Priority ? unknown : -1;
        }
    }

    /// <summary>Fixes some unknowns, ascending and with their ghosts, at values that the caller knows.</summary>
    public BoundaryValues(Space space, int[] unknowns) =>
        (this.space, Fixed, OwnedFixed) = (space, unknowns, Array.FindAll(unknowns, unknown => unknown < space.OwnedSize));

    /// <summary>The fixed unknowns, ascending.</summary>
    public int[] Fixed { get; }

    public int[] OwnedFixed { get; }

    /// <summary>Whether each unknown of the space is fixed.</summary>
    public bool[] Mask()
    {
        var isFixed = new bool[space.Size];
        foreach (int unknown in Fixed)
            isFixed[unknown] = true;
        return isFixed;
    }

    /// <summary>Collective. The value of each of <see cref="Fixed"/>: u is interpolated, and sigma·n projected.</summary>
    public double[] Evaluate(Moment moment, double[] scratch)
    {
        foreach (int unknown in Fixed)
            scratch[unknown] = double.NegativeInfinity;
        space.World.Together(() =>
        {
            foreach (Patch patch in patches)
            {
                double[] values = patch.Constraint.Value is { } value
                    ? Interpolation.Coefficients(space, value, patch.Cells, patch.Facet, moment)
                    : Project(patch, moment);
                for (int i = 0; i < values.Length; i++)
                {
                    if (patch.Unknowns[i] >= 0)
                        scratch[patch.Unknowns[i]] = Math.Max(scratch[patch.Unknowns[i]], values[i]);
                }
            }
        });

        // Facets that meet agree up to round-off; taking the largest makes that independent of the partition.
        space.Exchange.ShareLargest(scratch, space.Components);
        return Array.ConvertAll(Fixed, unknown => scratch[unknown]);
    }

    private int[] Unknowns(Constraint constraint, int facet, List<int> cells, int component)
    {
        Element element = space.Element;
        (int first, int[] functions) = constraint.Value is null
            ? (element.U.Count, element.Sigma.OnFacet(facet))
            : (0, element.U.OnFacet(facet));
        var unknowns = new int[cells.Count * functions.Length];
        for (int i = 0; i < unknowns.Length; i++)
        {
            int node = space.Nodes(cells[i / functions.Length])[first + functions[i % functions.Length]];
            unknowns[i] = node * space.Components + component;
        }

        return unknowns;
    }

    private double[] Project(Patch patch, Moment moment)
    {
        var coefficients = new double[patch.Unknowns.Length];
        if (patch.Constraint.Flux!.Expression.IsZero)
            return coefficients;

        Quadrature rule = Quadrature.OfDegree(space.Mesh.Dimension - 1, 2 * space.Element.Order + 2);
        double[][] traces = Array.ConvertAll(rule.Points, point => space.Element.Sigma.Traces(point).ToArray());
        double[] fluxes = patch.Constraint.Flux.Evaluate(
            Interpolation.Points(space.Mesh, patch.Cells, rule.OnFacet(patch.Facet).Points, patch.Facet), moment);
        Span<double> normal = stackalloc double[3];
        int count = traces[0].Length;
        for (int i = 0; i < patch.Cells.Count; i++)
        {
            var map = new CellMap(space.Mesh, patch.Cells[i]);
            double scale = Math.Sign(map.Determinant) * Simplex.FacetSign(patch.Facet) * map.Facet(patch.Facet, normal);
            for (int point = 0; point < rule.Count; point++)
            {
                double flux = scale * rule.Weights[point] * fluxes[i * rule.Count + point];
                for (int function = 0; function < count; function++)
                    coefficients[i * count + function] += flux * traces[point][function];
            }
        }

        return coefficients;
    }

    // The facets with one local number and one constraint. An unknown that another patch overrules is -1.
    private sealed record Patch(Constraint Constraint, int Facet, List<int> Cells, int[] Unknowns);
}
