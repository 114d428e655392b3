using System.Collections.Immutable;
using System.Diagnostics;
using LsFemMpi.LeastSquares;
using LsFemMpi.Parallel;
using LsFemMpi.Spaces;

namespace LsFemMpi.Adaptivity;

/// <summary>Collects the figures of a run. Members that take a level or give a result are collective.</summary>
internal sealed class RunRecord(Study study, Communicator world, Phases phases)
{
    private readonly long start = Stopwatch.GetTimestamp();

    // Lists that share their past make a result for the observer cheap, also after thousands of time steps.
    private ImmutableList<LevelResult> levels = [];
    private ImmutableList<TimeStepResult> timeSteps = [];
    private RunResult result = new() { Ranks = world.Size };
    private (Space Space, Location[] Locations)? located;
    private Traffic booked = Traffic.SoFar(world) ?? default;
    private int resumedLevels;

    public RunResult ResultSoFar() => result with
    {
        Levels = levels,
        TimeSteps = timeSteps,
        Seconds = result.Seconds + world.BroadcastValue(Stopwatch.GetElapsedTime(start).TotalSeconds),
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

    public void AddLevel(Level level, (int Newton, int Linear) counts, double floor)
    {
        Estimate estimate = level.Estimate!;
        ReadOff(level);
        Traffic[] traffic = TakeTraffic();
        var row = new LevelResult
        {
            Cells = world.Sum((long)level.Mesh.CellCount),
            Dofs = level.Space.GlobalSize,
            Estimator = Math.Sqrt(estimate.Functional),
            RelativeEstimator = estimate.Functional <= floor && estimate.Size <= floor
                ? 0
                : Math.Sqrt(estimate.Functional / estimate.Size),
            Oscillation = Math.Sqrt(estimate.Oscillation),
            NewtonIterations = counts.Newton,
            LinearIterations = counts.Linear,
            Imbalance = level.Mesh.Imbalance(),
            PeakMemoryMb = world.AllGatherValue(Math.Round(Memory.PeakBytes() / 1e6)),
            Messages = Array.ConvertAll(traffic, ofRank => (double)ofRank.Messages),
            Bytes = Array.ConvertAll(traffic, ofRank => (double)ofRank.Bytes),
            Collectives = Array.ConvertAll(traffic, ofRank => (double)ofRank.Collectives),
            Quantities = estimate.Quantities,
            Time = level.Time,
            Seconds = RootSeconds(),
        };
        levels = levels.Add(row);
        Complete(levels.Count - 1, estimate.Errors);
    }

    /// <summary>Gives a level its squared errors, if they are known, and its rates.</summary>
    public void Complete(int index, (double U, double Sigma)? errors)
    {
        LevelResult row = errors is var (u, sigma)
            ? levels[index] with { Error = Math.Sqrt(u + sigma), ErrorU = Math.Sqrt(u) }
            : levels[index];
        if (index > 0 && levels[index - 1] is var before && before.Dofs < row.Dofs && before.Time == row.Time)
        {
            double? Rate(double? coarse, double? fine) => coarse > 0 && fine > 0
                ? Math.Log(coarse.Value / fine.Value) / Math.Log((double)row.Dofs / before.Dofs)
                : null;
            row = row with { EstimatorRate = Rate(before.Estimator, row.Estimator), ErrorRate = Rate(before.Error, row.Error) };
        }

        levels = levels.SetItem(index, row);
    }

    public void AddTimeStep(Level level)
    {
        if (level.Estimate is null)
            ReadOff(level);

        // The initial state has no sigma.
        var fluxes = level.Estimate is null ? new Dictionary<string, IReadOnlyList<double>>() : result.Fluxes;
        timeSteps = timeSteps.Add(new TimeStepResult(level.Moment.Time, result.Probes, fluxes));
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

    /// <summary>Takes the probes and fluxes from a level.</summary>
    public void ReadOff(Level level)
    {
        Location Locate(Probe probe) => Readings.Locate(level.Mesh, probe.Point, mustBeInside: false)!;
        if (located?.Space != level.Space)
            located = (level.Space, [.. study.Probes.Select(Locate)]);
        (Dictionary<string, IReadOnlyList<double>> probes, Dictionary<string, IReadOnlyList<double>> fluxes) = ([], []);
        foreach ((Probe probe, Location location) in study.Probes.Zip(located.Value.Locations))
            probes[probe.Name] = Readings.U(level.Space, level.Solution, location);
        foreach (var (entry, flux) in study.Physics.Boundaries.Zip(Readings.Fluxes(level.Space, level.Solution)))
            fluxes[entry.Name] = flux;
        result = result with { Dimension = level.Mesh.Dimension, Probes = probes, Fluxes = fluxes };
    }
}
