using LsFemMpi.Formulas;
using LsFemMpi.Models;
using LsFemMpi.Spaces;

namespace LsFemMpi.LeastSquares;

/// <summary>A model's compiled kernels. They serve every level, order and rule of a run.</summary>
internal sealed class Forms(Model model)
{
    private readonly Pullback?[] pullbacks = new Pullback?[3];
    private readonly Dictionary<string, ResidualForm> residualForms = [];
    private readonly Dictionary<string, CellKernel> kernels = [];

    public Model Model => model;

    /// <summary>Some residuals as functions of some fields, on cells like these.</summary>
    public ResidualForm Of(CellSet cells, IReadOnlyList<Residual> residuals, IReadOnlyList<Field> fields)
    {
        int order = residuals.Any(residual => residual.IsProjected) ? cells.Space.Order : 0;
        string key = Key(cells, residuals.SelectMany(residual => residual.Damped.Append(residual.TotalWeight(model.Symbols))))
            + $" in {string.Join(' ', fields.Select(field => field.Name))} of order {order}";
        return residualForms.TryGetValue(key, out ResidualForm? form)
            ? form
            : residualForms[key] = new ResidualForm(PullbackFor(cells), residuals, fields) { Order = order };
    }

    /// <summary>A virtual work as a function of its own field, on cells like these.</summary>
    public ResidualForm Of(CellSet cells, VirtualWork work)
    {
        string key = $"work {Key(cells, work.Factors)} in {work.Unknown.Name}";
        return residualForms.TryGetValue(key, out ResidualForm? form)
            ? form
            : residualForms[key] = new ResidualForm(PullbackFor(cells), [], [work.Unknown.Value], work);
    }

    /// <summary>What gives the values of some expressions at the points of a rule.</summary>
    public Integral Values(CellSet cells, Tabulation rule, IReadOnlyList<Node> values) =>
        new(cells, rule, Known(Key(cells, values), () => new CellKernel(PullbackFor(cells), values)));

    /// <summary>What gives a linear form at each test function, from its factor of each variable of the iterate.</summary>
    public Integral Tests(CellSet cells, Tabulation rule, Node[] factors) =>
        new(cells, rule, Known($"tests {Key(cells, factors)}", () => new CellKernel(PullbackFor(cells), [], factors)));

    // Equal expressions are the same node, so regions and boundaries with equal formulas share their code.
    private static string Key(CellSet cells, IEnumerable<Node> nodes) =>
        $"{(int)cells.Kind}: {string.Join(' ', nodes.Select(node => node.Id))}";

    private CellKernel Known(string key, Func<CellKernel> compile) =>
        kernels.TryGetValue(key, out CellKernel? kernel) ? kernel : kernels[key] = compile();

    private Pullback PullbackFor(CellSet cells) => pullbacks[(int)cells.Kind] ??=
        new Pullback(model.Symbols, new Geometry(model.Symbols, cells.Kind, cells.Space.Mesh.GeometryOrder));
}
