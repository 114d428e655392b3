using LsFemMpi.Formulas;
using LsFemMpi.Meshes;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;
using LsFemMpi.Systems;

namespace LsFemMpi.Adaptivity;

/// <summary>All that a run computes from.</summary>
/// <param name="Physics">The equations and their data.</param>
/// <param name="Mesh">The first mesh.</param>
/// <param name="Order">The order k of P_k × RT_(k-1).</param>
/// <param name="Refinement">How levels follow each other.</param>
/// <param name="Solver">How each level is solved.</param>
/// <param name="Time">The time steps, if any.</param>
/// <param name="Probes">The points at which u is reported.</param>
/// <param name="Overkill">Whether errors are measured against a much finer solution.</param>
internal sealed record Study(
    Physics Physics,
    MeshSource Mesh,
    int Order,
    RefinementSettings Refinement,
    SolverSettings Solver,
    TimeSettings? Time,
    IReadOnlyList<Probe> Probes,
    bool Overkill);

internal sealed record TimeSettings(Place Place, double End, double Step)
{
    /// <summary>Times that differ by this fraction are the same.</summary>
    public const double RoundOff = 1e-9;

    /// <summary>
    /// The step that follows a time, or null at the end. Steps end at multiples of <see cref="Step"/>, but for the last.
    /// </summary>
    public Moment? After(double now)
    {
        double end = End * (1 - RoundOff), steps = Math.Floor(now / Step * (1 + RoundOff)), next = (steps + 1) * Step;
        return now >= end ? null : next >= end ? new(End, End - now) : new(next, now == steps * Step ? Step : next - now);
    }
}

internal sealed record Probe(Place Place, string Name, double[] Point);
