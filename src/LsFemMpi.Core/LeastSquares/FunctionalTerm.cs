using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>Some residuals, and where they are integrated.</summary>
/// <param name="Cells">The cells or facets.</param>
/// <param name="Material">Their material.</param>
/// <param name="Form">The residuals.</param>
internal sealed record FunctionalTerm(CellSet Cells, Material Material, ResidualForm Form)
{
    public bool IsOnBoundary => Cells.Facet != Patch.WholeCell;

    /// <summary>Whether only the residuals' means count, which a rule of lower degree finds.</summary>
    public bool InTheMean => Form.InTheMean;

    // The energy of a law alone has the lowest degree that its gradients need, unless the measure varies over a cell.
    private bool HasOnlyGradients =>
        Form.Work is { IsOfLawAlone: true } && Cells.Kind == GeometryKind.Straight && !Material.Start.Symbols.IsAxisymmetric;

    public Tabulation Tabulation(int degree) =>
        Cells.Rule(Math.Max(1, InTheMean ? 2 * Cells.Space.Order - 2 : HasOnlyGradients ? degree - 2 : degree));
}
