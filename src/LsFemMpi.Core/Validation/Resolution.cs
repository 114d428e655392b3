using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Warns of data that the last mesh does not resolve, once for each formula of a run.</summary>
internal sealed class Resolution
{
    // A formula is not resolved if what lies between the points is this share of the squared estimate, and of the squared size.
    private const double OfEstimate = 0.5;
    private const double OfSize = 1e-6;

    // Nor is it if the rules miss this share of its variation, on cells that have as much of the squared estimate.
    private const double Missed = 0.07;

    // Two rules that differ by this factor in F leave the estimator in doubt.
    private const double Disagreement = 4;

    private readonly HashSet<Place> told = [];

    // Steady data that the rules have integrated well, with the unknowns of that mesh. Time steps need not ask again.
    private readonly HashSet<Question> passed = [];
    private bool hasDoubtedRules;

    /// <summary>Collective. Judges the level on which refinement ends.</summary>
    /// <param name="solved">The level.</param>
    /// <param name="domain">Its domain.</param>
    /// <param name="mayRefine">Whether the run refines at all, which decides the remedy.</param>
    /// <param name="isEnough">Whether an estimate meets the tolerance.</param>
    public IEnumerable<string> Warnings(Level solved, Domain domain, bool mayRefine, Predicate<Estimate> isEnough)
    {
        Estimate estimate = solved.Estimate!;
        if (estimate.Functional + estimate.Oscillation <= estimate.Floor)
            yield break;
        string remedy = !mayRefine ? "Set refinement.mode = \"adaptive\""
            : isEnough(estimate) ? "Lower the tolerance" : "Raise refinement.max_dofs or refinement.levels";
        remedy += ", or use a mesh that is finer there.";
        string time = solved.Time is { } now ? $" at t = {now:G6}" : "";
        foreach (GivenData data in estimate.Narrow?.Share > Missed ? GivenData.Of(solved.Model, solved.State) : [])
        {
            foreach (Place place in data.Places.Distinct().Where(place => !told.Contains(place)))
            {
                RoughCell[] cells =
                    [.. estimate.Narrow!.Cells.Where(its => its.Data == data && data.Places[its.Feature] == place)];
                string? point =
                    (isEnough(estimate) ? null : Unseen(solved, cells)) ?? Misjudged(solved, domain, data, place, cells);
                if (point is null)
                    continue;
                told.Add(place);
                yield return $"{place}: near {point}{(data.IsInitial ? "" : time)} it varies over a far shorter length than "
                    + $"the cells, so the solution does not have its true effect, and the estimate is rough. {remedy}";
            }
        }

        if (told.Count == 0 && !hasDoubtedRules && estimate.UnderIntegrated is { } coarse
            && Math.Max(coarse / estimate.Minimized, estimate.Minimized / coarse) is > Disagreement and var ratio)
        {
            hasDoubtedRules = true;
            yield return $"The two finest quadrature rules differ by a factor of {Math.Sqrt(ratio):G2} in the residual{time}, "
                + $"so the estimate may be off by as much. The equations vary too fast within the cells near {Worst(solved)}. "
                + remedy;
        }
    }

    private static string Worst(Level solved)
    {
        double[] indicators = solved.Estimate!.Indicators;
        int cell = indicators.Length == 0 ? -1 : Array.IndexOf(indicators, indicators.Max());
        return cell < 0 ? Highest(solved.Mesh, -1, []) : Highest(solved.Mesh, indicators[cell], Centre(solved.Mesh, cell));
    }

    private static double[] Centre(Mesh mesh, int cell) =>
        new Patch(mesh, [cell]).Points([[.. Enumerable.Repeat(1.0 / mesh.Corners, mesh.Corners)]])[..mesh.Dimension];

    // Collective. The point of the rank with the highest score, to a thousandth of the body's size.
    private static string Highest(Mesh mesh, double score, double[] point)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(Bounds.Of(mesh).LongestSide) - 2.5));
        return mesh.World.FirstText(score == mesh.World.Max(score) && point.Length > 0
            ? PointFunction.Describe(Array.ConvertAll(point, coordinate => Math.Round(coordinate / unit) * unit + 0))
            : null)!;
    }

    // Collective. Where the points of the rule miss most, if that matters.
    private static string? Unseen(Level solved, RoughCell[] cells)
    {
        Estimate estimate = solved.Estimate!;
        double unseen = solved.Space.World.Sum(cells.Sum(cell => cell.Unseen));
        if (!(unseen > OfEstimate * (estimate.Functional + estimate.Oscillation) && unseen > OfSize * estimate.Size))
            return null;
        RoughCell? worst = cells.MaxBy(cell => cell.Unseen);
        return Highest(solved.Mesh, worst?.Unseen ?? 0, worst?.Peak ?? []);
    }

    // Collective. A point that happens to hit a peak sees it, but gives it far too much weight.
    private string? Misjudged(Level solved, Domain domain, GivenData data, Place place, RoughCell[] cells)
    {
        Estimate estimate = solved.Estimate!;
        double share = solved.Space.World.Sum(cells.Sum(cell => estimate.Indicators[cell.Cell]));
        if (!(share > Missed * (estimate.Functional + estimate.Oscillation) && share > OfSize * estimate.Size))
            return null;
        if (data.IsSteady && !passed.Add(new Question(data, place, solved.Space.GlobalSize)))
            return null;
        int degree = estimate.Narrow!.Degree;
        var check = new QuadratureCheck(domain, data, solved.State.Time, cells, degree - 2, degree);
        return check.FirstMissedBy(Missed) is { } worst ? Highest(solved.Mesh, worst.Error, worst.Point) : null;
    }

    private sealed record Question(GivenData Data, Place Place, long Unknowns);
}
