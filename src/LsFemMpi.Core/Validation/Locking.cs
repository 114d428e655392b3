using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Validation;

/// <summary>Notices a field that comes out too stiff, because the functional does not see its near-null space move.</summary>
internal static class Locking
{
    // A field bends if its squared gradient is this many times its strain. Its stiffness is then too high by about that ratio
    // times the squared relative estimator.
    private const double Bends = 20;
    private const double TooStiff = 0.1;

    // A large, smooth residual locks it too, unless its mesh has so few unknowns and refining it leaves only this share.
    private const long Coarse = 10_000;
    private const double Unlocked = 0.5;

    /// <summary>The unknowns that their systems declare liable to it.</summary>
    public static IEnumerable<Unknown> Candidates(Model model) =>
        model.Unknowns.Where(unknown => unknown.Declaration.LockingRemedy is not null);

    /// <summary>Collective. Judges the level on which refinement ends.</summary>
    public static IEnumerable<string> Warnings(Level solved, Domain domain, Stagnation stagnation)
    {
        (Estimate estimate, Symbols symbols) = (solved.Estimate!, solved.Model.Symbols);
        foreach (Unknown unknown in estimate.Functional - estimate.Unseen > estimate.Floor ? Candidates(solved.Model) : [])
        {
            FieldSymbols field = symbols.Current[unknown.Value];
            double[] norms = domain.Integrate(
                [symbols.SumOfSquares(field.Derivatives), symbols.SumOfSquares(unknown.Strain(symbols, field.All))],
                solved.State);
            (double ratio, UnknownEstimate own) = (norms[0] / norms[1], estimate.Unknowns[unknown.Index]);
            if ((ratio > Bends && ratio * (own.Functional - own.Unseen) > TooStiff * own.Size)
                || (stagnation.LargeSmoothPart(solved, domain) is { } smooth
                    && (solved.Space.GlobalSize > Coarse || !stagnation.FallsOnRefinement(solved, Unlocked * smooth))))
            {
                yield return $"The answer is probably far too stiff. {unknown.Declaration.LockingRemedy}";
            }
        }
    }
}
