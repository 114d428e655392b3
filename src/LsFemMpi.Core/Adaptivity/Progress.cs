namespace LsFemMpi.Adaptivity;

/// <summary>What it takes, beside a level, to go on with a run from there.</summary>
/// <param name="Result">The figures so far.</param>
/// <param name="Meshes">The meshes so far.</param>
/// <param name="Shortfall">Why an earlier time step missed the tolerance, if one did.</param>
/// <param name="IsSolved">Whether the level holds its solution, and not an iterate on the way there.</param>
/// <param name="Inexact">Where the inexact Newton method stands, if the iterate is one of its own.</param>
/// <param name="Carried"><see cref="LevelSolver.Carried"/>, and the scales from which the weights were chosen.</param>
internal sealed record Progress(
    RunResult Result, int Meshes, string? Shortfall, bool IsSolved, InexactStep? Inexact, Dictionary<string, double> Carried)
{
    /// <summary>Whether the level is the last row of the result.</summary>
    public bool IsReported => IsSolved || Inexact is not null;
}

/// <summary>The next step of the inexact Newton method.</summary>
/// <param name="Count">The steps before it.</param>
/// <param name="Forcing">Its forcing term.</param>
internal sealed record InexactStep(int Count, double Forcing);
