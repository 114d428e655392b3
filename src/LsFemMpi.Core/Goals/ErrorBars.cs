using LsFemMpi.Formulas;
using LsFemMpi.LeastSquares;
using LsFemMpi.Meshes;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Quantities;
using LsFemMpi.Sizing;
using LsFemMpi.Solvers;
using LsFemMpi.Spaces;

namespace LsFemMpi.Goals;

/// <summary>Estimates the errors of the user's quantities. All members are collective.</summary>
/// <remarks>
/// The <see cref="Enrichment"/> and the <see cref="Adjoint"/> give a better value. What that still lacks is at most the sum
/// over the cells of its error times the adjoint's (Becker and Rannacher, 2001).
/// </remarks>
/// <param name="solver">It has solved the level that is asked about.</param>
/// <param name="settings">The user's.</param>
/// <param name="first">The first mesh.</param>
/// <param name="phases">The clock.</param>
/// <param name="warn">Tells the user.</param>
internal sealed class ErrorBars(LevelSolver solver, SolverSettings settings, Mesh first, Phases phases, Action<string> warn)
    : IDisposable
{
    // The hierarchical estimate of the adjoint's error is taken this many times. At a point load, it keeps all of that error.
    private const double Safety = 3;
    private const double LeastKept = 0.5;

    private readonly Divergence divergence = new(settings, first, phases);
    private readonly GeometryError geometry = new(first);
    private readonly Dictionary<string, Adjoint> adjoints = [];
    private Enrichment? enrichment;
    private Stages? servedStages;
    private Estimate? assessed;
    private ErrorBar[] bars = [];

    /// <summary>What else is done to a level that has been carried to another space.</summary>
    public Action<Level> AfterTransfer { get; init; } = _ => { };

    /// <summary>Whether only <see cref="ErrorBar.Better"/> and its doubt are wanted.</summary>
    public bool IsScratch { get; init; }

    /// <summary>A factor on the solver's tolerance for the next level, which keeps its error well within the last bars.</summary>
    public double Tightening { get; private set; } = 0.1;

    /// <summary>Those of the quantities that have a bar and a finite value.</summary>
    public ErrorBar[] Of(Level level)
    {
        QuantityEntry[] quantities = [.. level.Model.Physics.Quantities.Where(quantity => quantity.HasBar)];
        if (quantities.Length == 0 || ReferenceEquals(level.Estimate, assessed))
            return bars;
        using Phases.Scope phase = phases.Enter("error_bars");
        (assessed, bars, Tightening) = (null, [], 1);
        try
        {
            Prepare(level).Solve(level, AfterTransfer);
            var gauges = new Gauges(solver.Domain, []);
            bars = [.. quantities.Select(quantity => Of(quantity, level, gauges)).OfType<ErrorBar>()];
        }
        catch (Exception failure) when (failure is SolverException or InputException)
        {
            // Data may be undefined at a point that only the higher order has.
            warn($"The quantities have no error bars: {failure.Message.TrimEnd('.')}.");
        }

        // Only time steps come back to a mesh. The level's row counts no steps of these solves.
        if (level.Time is null)
            Dispose();
        solver.TakeCounts();
        assessed = level.Estimate;
        return bars;
    }

    public void Dispose()
    {
        enrichment?.Dispose();
        (enrichment, servedStages) = (null, null);
        adjoints.Clear();
    }

    private Enrichment Prepare(Level level)
    {
        if (servedStages == solver.Stages)
            return enrichment!;
        Dispose();
        (Space space, var size) = (level.Space, MeshSize.Of(level.Mesh));
        double unknowns = size.Unknowns(space.Order + 1, space.Fields);
        if (new Footprint(size.Dimension, space.Order + 1, space.Fields, settings.Linear, size.Cells, unknowns)
            .Beyond(space.World) is { } obstacle)
            throw new SolverException($"they would take {obstacle}, or a coarser mesh");
        (enrichment, servedStages) = (new Enrichment(level, solver.Stages.Degree, settings, phases), solver.Stages);
        return enrichment;
    }

    private ErrorBar? Of(QuantityEntry quantity, Level level, Gauges gauges)
    {
        (Enrichment enriched, Estimate estimate, Communicator world) = (enrichment!, level.Estimate!, level.Space.World);
        (double value, Reading better) = (gauges.Measure(quantity, level.State), enriched.Gauges.Read(quantity, enriched.State));
        if (!double.IsFinite(value + better.Value))
            return null;

        // A root has no derivative at zero, as von Mises' stress has none where a body is unloaded.
        double[] derivative = Array.ConvertAll(better.Derivative, entry => double.IsFinite(entry) ? entry : 0);
        Adjoint adjoint = adjoints.GetValueOrDefault(quantity.Name) ?? new Adjoint(level.Space, solver.Stages);
        if (level.Time is not null)
            adjoints[quantity.Name] = adjoint;
        double accuracy = Math.Clamp(double.MinNumber(0.1 * Math.Sqrt(estimate.Functional / estimate.Size), 0.01), 1e-7, 0.01);
        adjoint.Solve(level.State, enriched.Restrict(level.Space, derivative), accuracy);
        (double owed, double[] ofAdjoint, double[] ofBoundary) = enriched.Test(level.Space, adjoint.Solution, derivative);
        double[] ofRules = adjoint.QuadratureErrors(level.State), indicators = new double[ofRules.Length];

        // The doubt, its squared part from the rules, which adds up at random, and the indicators with their kept share.
        double[] sums = new double[4];
        for (int cell = 0; cell < indicators.Length; cell++)
        {
            (double kept, double product) = (enriched.Kept[cell], Math.Sqrt(enriched.Errors[cell] * ofAdjoint[cell]));
            double tail = kept / Math.Sqrt(1 - kept * kept), ofData = Math.Abs(ofBoundary[cell]);
            indicators[cell] = product * (1 + tail) + ofData + Math.Abs(ofRules[cell]);
            sums[0] += kept * product * (LeastKept + tail) + tail * tail * ofData;
            sums[1] += Math.Pow(tail * ofRules[cell], 2);
            (sums[2], sums[3]) = (sums[2] + indicators[cell], sums[3] + kept * indicators[cell]);
        }

        world.Sum(sums);
        double roundOff = Math.Sqrt(estimate.Floor) * adjoint.Norm, doubt = Safety * (sums[0] + Math.Sqrt(sums[1])) + roundOff;
        doubt += estimate.Narrow?.AddEffect(indicators, adjoint.Norm) ?? 0;
        if (quantity.Kind is QuantityKind.Max or QuantityKind.Min)
            doubt = Math.Max(doubt, AddRivals(quantity, value, better.Value, indicators, level));
        var bar = new ErrorBar(quantity, value, better.Value + owed, doubt, indicators);
        if (quantity.Tolerance is { } tolerance)
        {
            double scale = Math.Abs(value) <= bar.OfSolution ? gauges.Scale(quantity, level.State) : 0;
            bar = bar with { Negligible = tolerance * scale + 4 * roundOff };

            // An algebraic error of this share of the estimator could at worst be as large as the bar.
            double share = bar.OfSolution / (Math.Sqrt(estimate.Functional) * adjoint.Norm);
            Tightening = double.MinNumber(Tightening, Math.Max(3 * share, 1e-6));
        }

        if (IsScratch)
            return bar;
        bool hasDerivatives = gauges.HasDerivatives(quantity);
        return bar with
        {
            OfGeometry = geometry.Of(
                bar, solver.Domain, level.State with { Other = adjoint.Solution }, hasDerivatives ? better.Point : null),
            Singularity = hasDerivatives ? divergence.Find(bar, level, better.Point, kept: sums[3] / sums[2]) : null,
        };
    }

    // The adjoint knows one peak. Any other cell is a rival if its own error could lift it above that one.
    private double AddRivals(QuantityEntry quantity, double before, double peak, double[] indicators, Level level)
    {
        (Enrichment enriched, Symbols symbols) = (enrichment!, level.Model.Symbols);
        var inOther = symbols.Current.All.Zip(symbols.Other.All).ToDictionary();

        // What a cell shares of the peak's own change is no error of its own. That change travels as the load.
        Node Own(Node change) => symbols.Graph.Min(symbols.Graph.Abs(change), symbols.Graph.Abs(change - symbols.Load));
        (double sign, double most) = (quantity.Kind == QuantityKind.Min ? -1 : 1, 0);
        (State state, double height) = (enriched.State with { Load = sign * (peak - before) }, sign * peak);
        double[] sure = enriched.Gauges.ByCell(quantity, value => value, state);
        double[] reach =
            enriched.Gauges.ByCell(quantity, value => value + Own(value - symbols.Graph.Substitute([value], inOther)[0]), state);
        for (int cell = 0; cell < indicators.Length; cell++)
        {
            if (!(reach[cell] > height))
                continue;
            indicators[cell] += reach[cell] - height;
            most = Math.Max(most, sure[cell] + enriched.Kept[cell] * (reach[cell] - sure[cell]) - height);
        }

        return level.Space.World.Max(most);
    }
}
