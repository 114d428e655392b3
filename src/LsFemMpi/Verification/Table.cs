namespace LsFemMpi.Cli.Verification;

/// <summary>A table of the paper, and the way to recompute it.</summary>
/// <param name="Example">The built-in example that states the problem.</param>
/// <param name="Order">The order k.</param>
internal abstract record Table(string Example, int Order)
{
    /// <summary>The relative deviation allowed on the paper's own meshes.</summary>
    public const double OnSameMesh = 0.02;

    /// <summary>The relative deviation allowed between adaptive curves, whose meshes depend on the refinement rule.</summary>
    public const double OnCurve = 0.25;

    public abstract string Title { get; }

    /// <summary>What the rows' labels are.</summary>
    public abstract string LabelHeading { get; }

    /// <summary>Collective. The rows, each as soon as it is known.</summary>
    public abstract IEnumerable<Comparison> Recompute(Func<Problem, RunResult> solve);

    protected Problem NewProblem() => Problem.Example(Example).Set("order", Order);
}

/// <summary>A table over unit squares of 2, 4, 8, ... divisions, with errors against the exact solution.</summary>
internal sealed record UniformTable(string Example, int Order, string PublishedSteps, Figures[] Published) : Table(Example, Order)
{
    /// <summary>The figures of DOLFINx for the first rows, as far as the paper's do not reproduce.</summary>
    public Figures[] Independent { get; init; } = [];

    /// <summary>Whether the table's error is that of grad(u) alone.</summary>
    public bool ErrorInU { get; init; }

    public override string Title =>
        $"{Example}, order {Order}{(ErrorInU ? ", error in grad(u) alone" : "")}; the paper takes {PublishedSteps} steps";

    public override string LabelHeading => "h";

    public override IEnumerable<Comparison> Recompute(Func<Problem, RunResult> solve) => Published.Select((published, row) =>
    {
        int divisions = 2 << row;
        RunResult result = solve(NewProblem().Set("mesh.divisions", divisions).Set("solver.tolerance", 1e-4));
        LevelResult? level = result.Levels is [var only] ? only : null;
        Figures? ours = (ErrorInU ? level?.ErrorU : level?.Error) is { } error ? new Figures(error, level!.Estimator) : null;
        return new Comparison($"1/{divisions}", ours, published, OnSameMesh)
        {
            Independent = row < Independent.Length ? Independent[row] : null,
            Remark = result.Message ?? $"{level?.NewtonIterations} steps",
        };
    });
}

/// <summary>Some levels of an adaptive run, from the first on, with errors against an overkill solution.</summary>
internal sealed record AdaptiveTable(string Example, int Order, double Theta, (long Dofs, Figures Figures)[] Published)
    : Table(Example, Order)
{
    // A level has at most about twice the unknowns of the one before, so ours end beyond the paper's last.
    private const int Overshoot = 2;

    public override string Title => $"{Example}, order {Order}, adaptive with theta = {Theta}";

    public override string LabelHeading => "unknowns";

    public override IEnumerable<Comparison> Recompute(Func<Problem, RunResult> solve)
    {
        RunResult result = solve(NewProblem()
            .Set("refinement.theta", Theta).Set("refinement.max_dofs", Overshoot * Published[^1].Dofs)
            .Set("refinement.leaps", false).Set("exact.overkill", true).Set("solver.tolerance", 0.01));
        Figures? first = result.Levels is [var level, ..] && level.Dofs == Published[0].Dofs ? FiguresOf(level) : null;
        return Published.Select((published, row) => row == 0
            ? Compare(published, first, OnSameMesh, "first mesh")
            : Compare(published, OnCurveAt(result.Levels, published.Dofs), OnCurve, "curve"));

        Comparison Compare((long Dofs, Figures Figures) published, Figures? ours, double allowed, string remark) =>
            new($"{published.Dofs}", ours, published.Figures, allowed) { Remark = result.Message ?? remark };
    }

    private static Figures? FiguresOf(LevelResult level) => level.Error is { } error ? new Figures(error, level.Estimator) : null;

    // Between two levels, a figure is taken to be a power of the number of unknowns.
    private static Figures? OnCurveAt(IReadOnlyList<LevelResult> levels, long dofs)
    {
        foreach ((LevelResult coarse, LevelResult fine) in levels.Zip(levels.Skip(1)))
        {
            if (dofs < coarse.Dofs || dofs > fine.Dofs || FiguresOf(coarse) is not { } from || FiguresOf(fine) is not { } to)
                continue;
            double share = Math.Log((double)dofs / coarse.Dofs) / Math.Log((double)fine.Dofs / coarse.Dofs);
            double Between(double first, double second) => first * Math.Pow(second / first, share);
            return new Figures(Between(from.Error, to.Error), Between(from.Estimator, to.Estimator));
        }

        return null;
    }
}
