using LsFemMpi.Goals;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;
using LsFemMpi.Solvers;

namespace LsFemMpi.Adaptivity;

/// <summary>Narrows the error bars of a very coarse mesh, by refining a copy of it for the quantities.</summary>
/// <remarks>There the next order is least to be trusted, and a few more solves take less time than starting up.</remarks>
internal static class Sharpening
{
    private const long MostUnknowns = 3000;
    private const int MostRounds = 4;
    private const double Theta = 0.7;

    // A bar is sharp enough if the better value's doubt is this share of it.
    private const double Sharp = 0.07;

    /// <summary>Collective. Time steps would repeat the work, and a tolerance has the mesh itself refined.</summary>
    public static ErrorBar[] Of(ErrorBar[] bars, Level level, SolverSettings settings, Phases phases)
    {
        static bool IsBlunt(ErrorBar bar) =>
            bar is { Quantity.Tolerance: null, Singularity: null } && bar.Doubt > Sharp * (bar.OfSolution + bar.OfGeometry);
        if (level.Time is not null || level.Estimate!.Functional <= level.Estimate.Floor)
            return bars;
        using var solver = new LevelSolver(settings, phases, _ => { });
        using var scratch = new ErrorBars(solver, settings, level.Mesh, phases, _ => { }) { IsScratch = true };
        (ErrorBar[] latest, level) = (bars, level with { Earlier = [] });
        for (int round = 0; round < MostRounds && level.Space.GlobalSize <= MostUnknowns && bars.Any(IsBlunt); round++)
        {
            Demand? demand = Demand.Together(level.Mesh, [.. latest
                .Where(finer => bars.Any(bar => bar.Quantity == finer.Quantity && IsBlunt(bar)))
                .Select(finer => new Demand(finer.Indicators, 0))]);
            if (demand is null)
                break;
            Refinement refinement = Bisection.Refine(level.Mesh, Marking.Mark(level.Mesh, demand.Indicators, Theta));
            try
            {
                level = solver.Solve(level.On(refinement, level.Space.Order) with { Estimate = level.Estimate });
            }
            catch (SolverException)
            {
                break;
            }

            latest = scratch.Of(level);
            bars = Array.ConvertAll(bars, bar =>
                IsBlunt(bar) && Array.Find(latest, finer => finer.Quantity == bar.Quantity) is { } finer
                    && finer.Doubt < bar.Doubt
                    ? bar with { Better = finer.Better, Doubt = finer.Doubt }
                    : bar);
        }

        return bars;
    }
}
