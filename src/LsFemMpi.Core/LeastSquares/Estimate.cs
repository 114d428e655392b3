namespace LsFemMpi.LeastSquares;

/// <summary>A field's squared errors.</summary>
/// <param name="Estimated">In the norm that the estimator measures.</param>
/// <param name="Value">Of its gradient or strain.</param>
/// <param name="Whole">Of that, and of its flux in H(div).</param>
internal sealed record Errors(double Estimated, double Value, double Whole);

/// <summary>What is measured of one unknown, in its own units. All are squared, and the same on all ranks.</summary>
/// <param name="Functional">The share of its equations in the squared estimator.</param>
/// <param name="Oscillation">The part of its boundary data that the spaces miss.</param>
/// <param name="Size">The norm of its flux, or what stands in for that where the flux vanishes.</param>
/// <param name="Errors">If the exact solution is known.</param>
internal sealed record UnknownEstimate(double Functional, double Oscillation, double Size, Errors? Errors)
{
    /// <summary>The part of <see cref="Functional"/> that stands for data between the points of the rule.</summary>
    public double Unseen { get; private init; }

    /// <summary>The same with more of that. The solution counts as at least as large.</summary>
    public UnknownEstimate With(double unseen) =>
        this with { Functional = Functional + unseen, Size = Math.Max(Size, unseen), Unseen = Unseen + unseen };
}

/// <summary>What is measured of a solution. The totals are squared, and the same on all ranks.</summary>
/// <param name="Indicators">Each cell's share of the functional and of the oscillation.</param>
/// <param name="Unknowns">One for each unknown.</param>
/// <param name="Weights">The weight of each unknown in the totals.</param>
internal sealed record Estimate(double[] Indicators, UnknownEstimate[] Unknowns, double[] Weights)
{
    /// <summary>The functional that round-off alone would cause.</summary>
    public double Floor { get; init; }

    /// <summary>F, which is larger than <see cref="Functional"/> where a source oscillates.</summary>
    public double Minimized { get; init; }

    /// <summary>F by the rule of the solve, where that still disagrees with <see cref="Minimized"/> and none is finer.</summary>
    public double? UnderIntegrated { get; init; }

    /// <summary>Where data may be too narrow for the rule, if anywhere.</summary>
    public NarrowData? Narrow { get; init; }

    /// <summary>The part of <see cref="Functional"/> that stands for data between the points of the rule.</summary>
    public double Unseen => Total(unknown => unknown.Unseen);

    /// <summary>The squared estimator: F, with the balances as <see cref="BalanceEstimate"/> weights them.</summary>
    public double Functional => Total(unknown => unknown.Functional);

    public double Oscillation => Total(unknown => unknown.Oscillation);

    /// <summary>The least weighted size of an unknown, so that F over it bounds each unknown's relative share.</summary>
    public double Size => Unknowns.Zip(Weights, (unknown, weight) => weight * unknown.Size).Where(size => size != 0)
        .DefaultIfEmpty().Min();

    public Errors? Errors => Array.TrueForAll(Unknowns, unknown => unknown.Errors is null)
        ? null
        : new(
            Total(its => its.Errors?.Estimated ?? 0), Total(its => its.Errors?.Value ?? 0), Total(its => its.Errors?.Whole ?? 0));

    public bool IsFinite => double.IsFinite(Functional + Oscillation + (Errors?.Whole ?? 0));

    /// <summary>The same with other errors, one for each unknown.</summary>
    public Estimate With(IEnumerable<Errors> errors) =>
        this with { Unknowns = [.. Unknowns.Zip(errors, (unknown, its) => unknown with { Errors = its })] };

    /// <summary>What the time step before has lost stays lost. It still counts where it outweighs the solution of both.</summary>
    public Estimate After(Estimate step) => this with
    {
        Unknowns =
        [
            .. Unknowns.Zip(step.Unknowns, (now, before) =>
                before.Unseen >= before.Size && before.Size > now.Size ? now.With(before.Size) : now),
        ],
    };

    private double Total(Func<UnknownEstimate, double> figure) =>
        Unknowns.Zip(Weights, (unknown, weight) => weight * figure(unknown)).Sum();
}
