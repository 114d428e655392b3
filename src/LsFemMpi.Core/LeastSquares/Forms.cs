using LsFemMpi.Formulas;
using LsFemMpi.Systems;

namespace LsFemMpi.LeastSquares;

/// <summary>A model's compiled kernels. They serve every level, order and rule of a run.</summary>
internal sealed class Forms(Model model)
{
    private readonly Pullback pullback = new(model.Symbols);
    private readonly Dictionary<string, ResidualForm> residualForms = [];
    private readonly Dictionary<string, CellKernel> kernels = [];

    public Model Model => model;

    public ResidualForm Of(IReadOnlyList<Residual> residuals)
    {
        string key = Key(residuals.SelectMany(residual => residual.Entries.Append(residual.Weight)));
        return residualForms.TryGetValue(key, out ResidualForm? form)
            ? form
            : residualForms[key] = new ResidualForm(pullback, residuals);
    }

    /// <summary>A kernel for the values of some expressions.</summary>
    public CellKernel Of(IReadOnlyList<Node> values) =>
        kernels.TryGetValue(Key(values), out CellKernel? kernel)
            ? kernel
            : kernels[Key(values)] = new CellKernel(pullback, values);

    // Equal expressions are the same node, so regions and boundaries with equal formulas share their code.
    private static string Key(IEnumerable<Node> nodes) => string.Join(' ', nodes.Select(node => node.Id));
}
