using LsFemMpi.Formulas;
using LsFemMpi.Spaces;

namespace LsFemMpi.Systems;

/// <summary>Warns, before the solve, of settings under which the estimator says little about the error.</summary>
internal static class Advice
{
    private const double FarApart = 1000;

    // About a cantilever five times as long as it is thick.
    private const double Slender = 200;

    public static IEnumerable<string> For(Model model, int order, SampleState sample)
    {
        if (order == 1 && model.Scales.Korn > Slender)
            yield return "This part is slender, and elements of order 1 are far too stiff in bending. Use order = 2.";
        if (model.Physics.Custom is not { Weights: null } custom)
            yield break;

        Symbols symbols = model.Symbols;
        foreach (Material material in model.Materials)
        {
            double[] weights = sample.Evaluate(symbols, [material.Weighting.OfDivergence, material.Weighting.IdealOfDivergence]);
            double ratio = weights[1] / weights[0];
            if (ratio is > FarApart or < 1 / FarApart)
            {
                var place = new Place(custom.Equations[0].Place.Source, "weights");
                yield return $"{place}: the residuals' scales are far apart, so the estimator may say little about the error. "
                    + $"Give the equation with div(sigma) a weight of about {ratio:G2}, and the others 1.";
                yield break;
            }
        }
    }
}
