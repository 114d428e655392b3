using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.LeastSquares;

/// <summary>Where some residuals are integrated.</summary>
/// <param name="Cells">The cells or facets.</param>
/// <param name="Material">Their material.</param>
/// <param name="Form">The residuals.</param>
/// <param name="InTheMean">Whether only their means count, which a rule of lower degree finds.</param>
internal sealed record Term(CellSet Cells, Material Material, ResidualForm Form, bool InTheMean)
{
    public bool IsOnBoundary => Cells.Facet != Interpolation.WholeCell;

    public Tabulation Tabulation(int degree) => LeastSquares.Tabulation.Of(
        Cells.Space.Element, InTheMean ? Math.Max(1, 2 * Cells.Space.Element.Order - 2) : degree, Cells.Facet);
}

/// <summary>A rank's cells and boundary facets, batched by the formulas that hold on them.</summary>
internal sealed class Domain
{
    public Domain(Space space, Forms forms)
    {
        (Space, Forms) = (space, forms);
        (Mesh mesh, Model model) = (space.Mesh, forms.Model);
        List<int>[] cellsOf = [.. model.Materials.Select(_ => new List<int>())];
        for (int cell = 0; cell < mesh.CellCount; cell++)
            cellsOf[model.MaterialIndex(mesh.CellLabels[cell])].Add(cell);
        Regions =
        [
            .. model.Materials.Zip(cellsOf)
                .Where(part => part.Second.Count > 0)
                .Select(part => (part.First, new CellSet(space, [.. part.Second], Interpolation.WholeCell))),
        ];

        Boundaries =
        [
            .. mesh.BoundaryPatches(model.ConditionOf)
                .Where(patch => !patch.Key.IsConstant)
                .Select(patch => (patch.Key, new CellSet(space, [.. patch.Cells], patch.Facet))),
        ];
        Terms =
        [
            .. Regions.SelectMany(region => region.Material.Residuals
                .GroupBy(residual => residual.InTheMean)
                .Select(group => new Term(region.Cells, region.Material, forms.Of([.. group]), group.Key))),
            .. Boundaries
                .Where(boundary => boundary.Condition.Residuals.Count > 0)
                .Select(boundary =>
                    new Term(boundary.Facets, boundary.Condition.Material, forms.Of(boundary.Condition.Residuals), false)),
        ];
    }

    public Space Space { get; }

    public Forms Forms { get; }

    public IReadOnlyList<(Material Material, CellSet Cells)> Regions { get; }

    /// <summary>The facets that have more than constant values or fluxes.</summary>
    public IReadOnlyList<(BoundaryCondition Condition, CellSet Facets)> Boundaries { get; }

    /// <summary>The parts of the functional.</summary>
    public IReadOnlyList<Term> Terms { get; }

    /// <summary>Collective. The unknowns that the model's boundary conditions fix.</summary>
    public BoundaryValues Constrain() => new(Space, (cell, facet) => Forms.Model.ConditionOf(cell, facet).Constraints);

    /// <summary>Collective. The integrals over all cells of some expressions that do not depend on the time.</summary>
    public double[] Integrate(Node[] integrands, double[]?[] fields)
    {
        CellKernel kernel = Forms.Of(Array.ConvertAll(integrands, integrand => integrand * Forms.Model.Symbols.Measure));
        double[][] sums = Array.ConvertAll(integrands, _ => new double[1]);
        foreach ((_, CellSet cells) in Regions)
        {
            Tabulation tabulation = Tabulation.Of(Space.Element, 2 * Space.Element.Order, cells.Facet);
            new Integral(cells, tabulation, kernel).AddSums(fields, new Moment(0, 0), sums);
        }

        double[] totals = Array.ConvertAll(sums, sum => sum[0]);
        Space.World.Sum(totals);
        return totals;
    }
}
