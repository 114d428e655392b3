using System.Collections.ObjectModel;

namespace LsFemMpi;

/// <summary>How a run stands.</summary>
public enum RunStatus
{
    /// <summary>More levels or time steps are to come.</summary>
    Running,

    /// <summary>The run reached its tolerance, or its limits if it has no tolerance.</summary>
    Finished,

    /// <summary>The limits ended the run before its tolerance was reached.</summary>
    ToleranceNotReached,

    /// <summary>A solver failed. The results are those of the last good level.</summary>
    Failed,

    /// <summary>The run was asked to stop. With an output folder, it can be resumed.</summary>
    Interrupted,
}

/// <summary>One entry of <c>[quantities]</c>.</summary>
public sealed record QuantityResult
{
    /// <summary>Its value.</summary>
    public double Value { get; init; }

    /// <summary>The estimated absolute error of that value, where one was worked out. Infinite if it has no limit.</summary>
    public double? Error { get; init; }

    /// <summary>Whether most of that comes of the shape of the first mesh's curved cells.</summary>
    internal bool IsLimitedByGeometry { get; init; }
}

/// <summary>The figures of one of several fields, in the units of its flux.</summary>
public sealed record FieldResult
{
    /// <summary>The square root of its equations' share of the functional.</summary>
    public double Estimator { get; init; }

    /// <summary>That as a fraction of its size.</summary>
    public double RelativeEstimator { get; init; }

    /// <summary>Its error in H¹ and its flux's in H(div), against the exact or the overkill solution.</summary>
    public double? Error { get; init; }
}

/// <summary>The figures of one solved mesh. They are the same on every rank.</summary>
public sealed record LevelResult
{
    /// <summary>Cells on all ranks.</summary>
    public long Cells { get; init; }

    /// <summary>Unknowns, the constrained ones included.</summary>
    public long Dofs { get; init; }

    /// <summary>The square root of the least-squares functional.</summary>
    public double Estimator { get; init; }

    /// <summary>The estimator as a fraction of the solution's size.</summary>
    public double RelativeEstimator { get; init; }

    /// <summary>The part of the boundary data that the spaces cannot represent, in the estimator's units.</summary>
    public double Oscillation { get; init; }

    /// <summary>The error of u in H¹ and of sigma in H(div), against the exact or the overkill solution.</summary>
    public double? Error { get; init; }

    /// <summary>The error in the gradient of u; for elasticity, in the strain.</summary>
    public double? ErrorU { get; init; }

    /// <summary>The estimator over the error that it estimates, which has div sigma only if its weight is given.</summary>
    public double? Effectivity
    {
        get => field ?? (Error > 0 ? Estimator / Error : null);
        internal init;
    }

    /// <summary>That error.</summary>
    internal double? ComparableError => Effectivity > 0 ? Estimator / Effectivity : Error;

    /// <summary>The s in estimator ~ dofs^-s, from the level before.</summary>
    public double? EstimatorRate { get; init; }

    /// <summary>The s in error ~ dofs^-s, from the level before.</summary>
    public double? ErrorRate { get; init; }

    /// <summary>Gauss-Newton steps.</summary>
    public int NewtonIterations { get; init; }

    /// <summary>CG steps of all Gauss-Newton steps together. A direct solve counts as one.</summary>
    public int LinearIterations { get; init; }

    /// <summary>The largest rank's cells over the mean.</summary>
    public double Imbalance { get; init; }

    /// <summary>Each rank's peak resident memory so far, in megabytes.</summary>
    public IReadOnlyList<double> PeakMemoryMb { get; init; } = [];

    /// <summary>
    /// Each rank's messages to single other ranks, PETSc's and hypre's included. Empty if they cannot be counted.
    /// </summary>
    public IReadOnlyList<double> Messages { get; init; } = [];

    /// <summary>The bytes in each rank's <see cref="Messages"/>.</summary>
    public IReadOnlyList<double> Bytes { get; init; } = [];

    /// <summary>Each rank's calls of reductions, broadcasts and the like.</summary>
    public IReadOnlyList<double> Collectives { get; init; } = [];

    /// <summary>Wall-clock seconds by phase.</summary>
    public IReadOnlyDictionary<string, double> Seconds { get; init; } = new Dictionary<string, double>();

    /// <summary>The figures of each field, by its name. Empty if there is only one.</summary>
    public IReadOnlyDictionary<string, FieldResult> Fields { get; init; } = ReadOnlyDictionary<string, FieldResult>.Empty;

    /// <summary>Those of <see cref="Quantities"/> that the user asked for.</summary>
    internal IReadOnlyDictionary<string, QuantityResult> Requested { get; init; } =
        ReadOnlyDictionary<string, QuantityResult>.Empty;

    /// <summary>
    /// The entries of <c>[quantities]</c>, and integrals that the system reports, such as ReLU's <c>active_set</c>.
    /// </summary>
    public IReadOnlyDictionary<string, double> Quantities { get; init; } = new Dictionary<string, double>();

    /// <summary>The time of this level, in a run with time steps.</summary>
    public double? Time { get; init; }
}

/// <summary>The state at the end of one time step.</summary>
/// <param name="Time">The time reached.</param>
/// <param name="Probes">u at each probe.</param>
/// <param name="Fluxes">The integral of sigma·n over each boundary.</param>
public sealed record TimeStepResult(
    double Time,
    IReadOnlyDictionary<string, IReadOnlyList<double>> Probes,
    IReadOnlyDictionary<string, IReadOnlyList<double>> Fluxes)
{
    /// <summary>The entries of <c>[quantities]</c>. The initial state lacks those that use a flux.</summary>
    public IReadOnlyDictionary<string, QuantityResult> Quantities { get; init; } =
        ReadOnlyDictionary<string, QuantityResult>.Empty;
}

/// <summary>The figures of a run. They are the same on every rank.</summary>
public sealed record RunResult
{
    /// <summary>How the run stands.</summary>
    public RunStatus Status { get; init; }

    /// <summary>Why the run did not finish, and what to try.</summary>
    public string? Message { get; init; }

    /// <summary>The number of ranks.</summary>
    public int Ranks { get; init; }

    /// <summary>2 or 3; 0 before the first level.</summary>
    internal int Dimension { get; init; }

    /// <summary>Wall-clock seconds, with those before a checkpoint that was resumed.</summary>
    public double Seconds { get; init; }

    /// <summary>Each solved mesh, in order.</summary>
    public IReadOnlyList<LevelResult> Levels { get; init; } = [];

    /// <summary>u at each probe, on the last level.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Probes { get; init; } =
        new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>The integral of sigma·n over each boundary, on the last level. For elasticity these are the reactions.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Fluxes { get; init; } =
        new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>The entries of <c>[quantities]</c>, on the last level.</summary>
    public IReadOnlyDictionary<string, QuantityResult> Quantities { get; init; } =
        ReadOnlyDictionary<string, QuantityResult>.Empty;

    /// <summary>Probes, fluxes and quantities after each time step.</summary>
    public IReadOnlyList<TimeStepResult> TimeSteps { get; init; } = [];

    /// <summary>The steps of the <c>inexact-newton</c> mode.</summary>
    public IReadOnlyList<NewtonStepResult> NewtonSteps { get; init; } = [];

    /// <summary>What the user should know about the input or the answer.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
