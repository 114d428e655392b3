using LsFemMpi.Formulas;

namespace LsFemMpi.Systems;

/// <summary>One equation's share of the functional: the weight times the sum of the squared entries.</summary>
/// <param name="Entries">Left side minus right side.</param>
/// <param name="Weight">It does not depend on the iterate.</param>
/// <param name="InTheMean">Whether only the entries' means over each cell count.</param>
internal sealed record Residual(Node[] Entries, Node Weight, bool InTheMean = false);
