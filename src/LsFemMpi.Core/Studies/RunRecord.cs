using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LsFemMpi.Goals;
using LsFemMpi.LeastSquares;
using LsFemMpi.Models;
using LsFemMpi.Parallel;
using LsFemMpi.Quantities;
using LsFemMpi.Solvers;

namespace LsFemMpi.Studies;

/// <summary>Collects the figures of a run. Members that take a level or give a result are collective.</summary>
internal sealed class RunRecord(Study study, Communicator world, Phases phases)
{
    // Lists that share their past make a result for the observer cheap, also after thousands of time steps.
    private ImmutableList<LevelResult> levels = [];
    private ImmutableList<TimeStepResult> timeSteps = [];
    private RunResult result = new() { Ranks = world.Size };

    // The solver's domain holds much memory, which these must not keep from the next level.
    private readonly ConditionalWeakTable<Domain, Gauges> gauges = [];
    private ImmutableList<double[]> weights = [];
    private Traffic booked = Traffic.SoFar(world) ?? default;
    private int resumedLevels;

    /// <summary>Those that were last read off.</summary>
    public IReadOnlyDictionary<string, QuantityResult> Quantities => result.Quantities;

    /// <summary>Whether the last two refinements have halved the estimator.</summary>
    public bool IsConverging => levels.Count > 1 && levels[^1].Estimator < levels[Math.Max(0, levels.Count - 3)].Estimator / 2;

    public RunResult ResultSoFar() => result with
    {
        Levels = levels,
        TimeSteps = timeSteps,
        Seconds = result.Seconds + world.BroadcastValue(phases.Total),
    };

    /// <summary>Goes on from the figures of an earlier run, whose rows stay as they are.</summary>
    public void Resume(RunResult earlier)
    {
        (levels, timeSteps, resumedLevels) = ([.. earlier.Levels], [.. earlier.TimeSteps], earlier.Levels.Count);
        result = earlier with { Ranks = world.Size, Warnings = [.. earlier.Warnings.Union(result.Warnings)] };
    }

    /// <summary>Keeps a warning, unless it has been given before.</summary>
    public bool AddWarning(string message)
    {
        bool isNew = !result.Warnings.Contains(message);
        result = isNew ? result with { Warnings = [.. result.Warnings, message] } : result;
        return isNew;
    }

    public void AddNewtonStep(NewtonStepResult step) => result = result with { NewtonSteps = [.. result.NewtonSteps, step] };

    public void AddLevel(Level level, Domain domain, StepCounts counts, ErrorBar[] bars)
    {
        Estimate estimate = level.Estimate!;
        ReadOff(level, domain);
        SetBars(bars, isOfLastLevel: false);
        Dictionary<string, double> integrals = GaugesOn(domain).Integrals(level.State);
        double Relative(double functional, double size, double floor) =>
            functional <= floor && size <= floor ? 0 : Math.Sqrt(functional / size);
        FieldResult Of(UnknownEstimate its, double weight) =>
            new()
            {
                Estimator = Math.Sqrt(its.Functional),
                RelativeEstimator = Relative(its.Functional, its.Size, estimate.Floor / weight),
            };
        Traffic[] traffic = TakeTraffic();
        var row = new LevelResult
        {
            Cells = world.Sum((long)level.Mesh.CellCount),
            Dofs = level.Space.GlobalSize,
            Estimator = Math.Sqrt(estimate.Functional),
            RelativeEstimator = Relative(estimate.Functional, estimate.Size, estimate.Floor),
            Fields = estimate.Unknowns.Length == 1 ? [] : level.Model.Unknowns
                .ToDictionary(each => each.Name, each => Of(estimate.Unknowns[each.Index], estimate.Weights[each.Index])),
            Oscillation = Math.Sqrt(estimate.Oscillation),
            NewtonIterations = counts.Newton,
            LinearIterations = counts.Linear,
            Imbalance = level.Mesh.Imbalance(),
            PeakMemoryMb = PeakMemory(),
            Messages = Array.ConvertAll(traffic, ofRank => (double)ofRank.Messages),
            Bytes = Array.ConvertAll(traffic, ofRank => (double)ofRank.Bytes),
            Collectives = Array.ConvertAll(traffic, ofRank => (double)ofRank.Collectives),
            Quantities = integrals.Concat(result.Quantities.Select(each => KeyValuePair.Create(each.Key, each.Value.Value)))
                .ToDictionary(),
            Requested = result.Quantities,
            Time = level.Time,
            Seconds = RootSeconds(),
        };
        (levels, weights) = (levels.Add(row), study.Overkill ? weights.Add(estimate.Weights) : weights);
        Complete(levels.Count - 1, estimate, level.Model);
    }

    /// <summary>Gives their errors to the quantities that were last read off, and also to the last row.</summary>
    public void SetBars(ErrorBar[] bars, bool isOfLastLevel)
    {
        var quantities = result.Quantities.ToDictionary();
        foreach (ErrorBar bar in bars)
        {
            quantities[bar.Quantity.Name] =
                quantities[bar.Quantity.Name] with { Error = bar.Error, IsLimitedByGeometry = bar.IsLimitedByGeometry };
        }

        result = result with { Quantities = quantities };
        if (isOfLastLevel && levels.Count > resumedLevels && bars.Length > 0)
            levels = levels.SetItem(levels.Count - 1, levels[^1] with { Requested = quantities, PeakMemoryMb = PeakMemory() });
    }

    /// <summary>Gives each level its errors by unknown.</summary>
    public void SetErrors(Errors[][] errors, Level last)
    {
        for (int index = 0; index < errors.Length; index++)
        {
            // A checkpoint keeps only the weights of its last level.
            double[] used = weights.ElementAtOrDefault(index - resumedLevels) ?? last.Estimate!.Weights;
            Complete(index, last.Estimate!.With(errors[index]) with { Weights = used }, last.Model);
        }
    }

    // Gives a level its errors, if they are known, and its rates.
    private void Complete(int index, Estimate estimate, Model model)
    {
        LevelResult row = levels[index];
        if (estimate.Errors is var (estimated, value, whole))
        {
            double? ErrorOf(string name) =>
                estimate.Unknowns[model.Unknowns.First(each => each.Name == name).Index].Errors is { } its
                ? Math.Sqrt(its.Whole)
                : null;
            row = row with
            {
                Error = Math.Sqrt(whole),
                Effectivity = estimated > 0 ? row.Estimator / Math.Sqrt(estimated) : null,
                ErrorU = Math.Sqrt(value),
                Fields = row.Fields.ToDictionary(each => each.Key, each => each.Value with { Error = ErrorOf(each.Key) }),
            };
        }

        if (index > 0 && levels[index - 1] is var before && before.Dofs < row.Dofs && before.Time == row.Time)
        {
            double? Rate(double? coarse, double? fine) => coarse > 0 && fine > 0
                ? Math.Log(coarse.Value / fine.Value) / Math.Log((double)row.Dofs / before.Dofs)
                : null;
            row = row with { EstimatorRate = Rate(before.Estimator, row.Estimator), ErrorRate = Rate(before.Error, row.Error) };
        }

        levels = levels.SetItem(index, row);
    }

    /// <summary>Takes the probes, fluxes and quantities from a level. An initial state has no fluxes.</summary>
    public void ReadOff(Level level, Domain domain, bool hasFluxes = true)
    {
        using Phases.Scope phase = phases.Enter("output");
        Gauges readings = GaugesOn(domain);
        result = result with
        {
            Dimension = level.Mesh.Dimension,
            Probes = readings.Probes(level.State),
            Fluxes = hasFluxes ? readings.Fluxes(level.State) : [],
            Quantities = readings.Quantities(level.State, hasFluxes)
                .ToDictionary(quantity => quantity.Key, quantity => new QuantityResult { Value = quantity.Value }),
        };
    }

    public void AddTimeStep(Level level)
    {
        if (level.Estimate is null)
            ReadOff(level, new Domain(level.Space, level.Forms), hasFluxes: false);
        timeSteps = timeSteps.Add(new(level.State.Time.Time, result.Probes, result.Fluxes) { Quantities = result.Quantities });
    }

    /// <summary>Books the time since the last level to that level, and gives the final result.</summary>
    public RunResult Finish(RunStatus status, string? message)
    {
        Dictionary<string, double> seconds = RootSeconds();
        if (levels.Count > resumedLevels)
        {
            foreach ((string phase, double time) in levels[^1].Seconds)
                seconds[phase] = seconds.GetValueOrDefault(phase) + time;
            levels = levels.SetItem(levels.Count - 1, levels[^1] with { Seconds = seconds });
        }

        result = result with { Status = status, Message = message };
        return ResultSoFar();
    }

    private double[] PeakMemory() => world.AllGatherValue(Math.Round(Memory.PeakBytes() / 1e6));

    // Each rank's traffic since the last level.
    private Traffic[] TakeTraffic()
    {
        (Traffic before, Traffic? now) = (booked, Traffic.SoFar(world));
        booked = now ?? default;
        return world.All(now is not null) ? world.AllGatherValue(booked.Since(before)) : [];
    }

    // All ranks pass through the same phases in the same order.
    private Dictionary<string, double> RootSeconds()
    {
        Dictionary<string, double> own = phases.Take();
        return own.Keys.Zip(world.Broadcast(own.Values.ToArray())).ToDictionary();
    }

    private Gauges GaugesOn(Domain domain) => gauges.GetOrAdd(domain, each => new Gauges(each, study.Probes));
}
