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

    public Tabulation Tabulation(int degree) => Cells.Rule(
        InTheMean ? Math.Max(1, 2 * Cells.Space.Order - 2)
        : Form.Work is { IsOfLawAlone: true } && Cells.Kind == GeometryKind.Straight && !Material.Start.Symbols.IsAxisymmetric ? Math.Max(1, degree - 2)
        : degree);
}
