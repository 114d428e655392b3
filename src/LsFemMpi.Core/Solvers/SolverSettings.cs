namespace LsFemMpi.Solvers;

internal enum LinearSolverKind
{
    Auto,
    Amg,
    Direct,
}

/// <summary>The <c>[solver]</c> table.</summary>
/// <param name="Tolerance">Linearisation and algebraic error left on a level, as a fraction of the estimator.</param>
/// <param name="Linear">How each Gauss-Newton system is solved.</param>
/// <param name="MaxNewtonSteps">Gauss-Newton steps after which one solve counts as failed.</param>
internal sealed record SolverSettings(double Tolerance, LinearSolverKind Linear, int MaxNewtonSteps);
