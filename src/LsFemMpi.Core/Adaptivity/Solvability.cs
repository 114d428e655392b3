using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Validation;

namespace LsFemMpi.Adaptivity;

/// <summary>Notices a steady problem that has no solution, for which least squares still finds a minimum.</summary>
/// <remarks>
/// What is left of the equations there is smooth, and no finer space lowers it. Near the limit of solvability it hides below the
/// discretisation error, so a smooth part of any weight is followed to a higher order and finer meshes.
/// </remarks>
internal sealed class Solvability(SolverSettings settings, Refiner refiner, Phases phases)
{
    // The share of F from which the smooth part is followed, and that from which it is the whole trouble.
    private const double Suspect = 0.03;
    private const double Mostly = 0.2;

    // A round that leaves so much of F and of its smooth part has gained nothing.
    private const double Flat = 0.95;
    private const int MostRounds = 5;

    // On a larger mesh the trial is dear, and little can hide: it takes a smooth part that has stopped the convergence.
    private const long Coarse = 20_000;

    /// <summary>Collective. Checks the level on which refinement has ended.</summary>
    /// <param name="level">The level.</param>
    /// <param name="domain">Its domain.</param>
    /// <param name="isConverging">Whether the last two refinements have halved the estimator.</param>
    /// <exception cref="SolverException">There seems to be no solution.</exception>
    public void Check(Level level, Domain domain, bool isConverging)
    {
        (Estimate estimate, bool isCoarse) = (level.Estimate!, level.Space.GlobalSize <= Coarse);
        if (level.Time is not null || (isConverging && !isCoarse) || !MayFail(level.Model)
            || estimate.Minimized <= Math.Max(1e4 * estimate.Floor, 1e-10 * estimate.Size))
            return;
        using Phases.Scope phase = phases.Enter("estimate");
        (double smooth, double value) = (SmoothResidual.Of(domain, level.State), estimate.Minimized);
        if (!(smooth > (isCoarse ? Suspect : Mostly) * value))
            return;
        using var solver = new LevelSolver(settings with { Tolerance = Math.Min(settings.Tolerance, 0.05) }, phases, _ => { });
        (double[] weights, level) = (level.State.Weights, level with { Earlier = [] });
        for (int round = 0; round < MostRounds; round++)
        {
            int order = level.Space.Order + (round == 0 && level.Space.Order < 3 ? 1 : 0);
            if (Finer(level, order, solver) is not { } finer)
                return;
            (level, double formerSmooth, double former) = (finer, smooth, value);
            State state = level.State with { Weights = weights };
            (smooth, value) = (SmoothResidual.Of(solver.Domain, state), level.Estimate!.Minimized);
            if (!(smooth > Suspect * value))
                return;
            if (round > 0 && value > Flat * former && smooth > Flat * formerSmooth && smooth > Mostly * value)
                throw Stagnation.NoSolution(smooth / estimate.Size);
        }
    }

    // A linear problem without a reaction has a solution once its loads balance. A locked one has its own warning.
    private static bool MayFail(Model model) => !model.UsesEnergy && !Locking.Candidates(model).Any()
        && (!model.IsLinear || Graph.DependsOn(
            model.EntriesFor(model.Unknowns), model.Unknowns.SelectMany(unknown => model.Symbols.Current[unknown.Value].Values)));

    // Null if there is not the memory, or the solve fails.
    private Level? Finer(Level level, int order, LevelSolver solver)
    {
        solver.Release();
        try
        {
            Refinement? refinement = refiner.Trial(level, order);
            return refinement is null ? null : solver.Solve(level.On(refinement, order) with { Estimate = level.Estimate });
        }
        catch (SolverException)
        {
            return null;
        }
    }
}
