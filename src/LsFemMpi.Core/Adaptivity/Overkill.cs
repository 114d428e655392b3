using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Parallel;

namespace LsFemMpi.Adaptivity;

/// <summary>Measures the errors of all levels against a solution of higher order on a finer mesh.</summary>
internal sealed class Overkill(LevelSolver solver, Refiner refiner, RunRecord record, Action<string> note, Action<string> warn)
{
    // The overkill solution has an estimator this much below the last level's, unless that takes this many times the unknowns.
    private const double Gain = 0.1;
    private const int Growth = 40;

    // Above this ratio of the estimators, the overkill solution's own error shows in the figures.
    private const double DoubtfulGain = 0.3;
    private const int HighestOrder = 3;

    /// <summary>Collective. Puts the errors into the record. If that fails, the run's own levels still stand.</summary>
    public void Compare(Level last)
    {
        Level reference;
        try
        {
            reference = Solve(last);
        }
        catch (SolverException failure)
        {
            warn($"No errors are reported: for the overkill solution, {failure.Message}.");
            return;
        }

        // Every level's solution has been carried along exactly, so the errors are integrals on the overkill mesh.
        var domain = new Domain(reference.Space, reference.Forms);
        for (int index = 0; index < reference.Earlier.Count; index++)
            record.Complete(index, Estimate.Distance(domain, reference.Earlier[index], reference.Solution));
        note($"Errors are against an overkill solution of order {reference.Space.Element.Order} with "
            + $"{reference.Space.GlobalSize} unknowns and an estimator of {Math.Sqrt(reference.Estimate!.Functional):G3}.");
        if (!HasGained(reference, last, DoubtfulGain))
            warn("The overkill solution is little better than the last level, so the errors of the last levels are too small.");
    }

    private Level Solve(Level last)
    {
        // A higher order gains on every cell. Without one to go to, every cell has to be refined.
        int order = Math.Min(last.Space.Element.Order + 1, HighestOrder);
        Refinement? refinement =
            order > last.Space.Element.Order ? refiner.Refine(last, last.Estimate!.Indicators, null, order) : null;
        refinement ??= refiner.Refine(last, null, null, order)
            ?? throw new SolverException("the ranks lack the memory. Use more nodes, or lower refinement.max_dofs");
        Level level = last;
        while (refinement is not null)
        {
            level = solver.Solve(refiner.Carry(level, refinement, order));
            refinement = HasGained(level, last, Gain)
                ? null
                : refiner.Refine(level, level.Estimate!.Indicators, Growth * last.Space.GlobalSize);
        }

        return level;
    }

    private bool HasGained(Level reference, Level last, double gain) =>
        reference.Estimate!.Functional + reference.Estimate.Oscillation
        <= Math.Max(gain * gain * (last.Estimate!.Functional + last.Estimate.Oscillation), solver.Floor);
}
