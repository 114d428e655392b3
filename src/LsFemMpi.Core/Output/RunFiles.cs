using System.Diagnostics;
using LsFemMpi.Output.Report;
using LsFemMpi.Output.Vtk;
using LsFemMpi.Parallel;
using LsFemMpi.Problems;

namespace LsFemMpi.Output;

/// <summary>Keeps the files of a run up to date as its levels and time steps finish.</summary>
internal sealed class RunFiles
{
    // The summaries grow with every time step, so writing them may take one part in this many of a run with time steps.
    private const int PatienceFactor = 20;

    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(1);

    private readonly Communicator communicator;
    private readonly OutputFolder folder;
    private readonly ResolvedProblem problem;
    private readonly Provenance provenance;
    private readonly VtkSeries solution = new(OutputFolder.Solution);
    private readonly VtkSeries levels = new(OutputFolder.Levels);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private TimeSpan nextSummary;
    private Snapshot? initialState;
    private RunResult? latest;
    private int states;
    private int levelsAtLastState = -1;
    private int? resumedLevels;
    private bool isCleared;

    /// <summary>Collective. Checks that the folder can be written. Older files stay until this run has an outcome.</summary>
    public RunFiles(Communicator communicator, string path, ResolvedProblem problem, Provenance provenance)
    {
        this.communicator = communicator;
        this.problem = problem;
        this.provenance = provenance;
        folder = new OutputFolder(path);
        bool withFields = problem.Fields != FieldOutput.None;
        communicator.Together(() =>
        {
            if (communicator.IsRoot || withFields)
                folder.Check(withFields);
        });
    }

    /// <summary>What else is to go when the files of an earlier run do. Only rank 0 calls it.</summary>
    public Action? OnReplace { get; init; }

    private bool HasTime => problem.Study.Time is not null;

    private FieldFiles Fields => new(states, levelsAtLastState, solution.Entries, levels.Entries);

    /// <summary>Goes on with the files of the run that wrote a checkpoint.</summary>
    public void Resume(RunResult soFar, FieldFiles fields)
    {
        (states, levelsAtLastState, solution.Entries, levels.Entries) = fields;
        (latest, resumedLevels) = (soFar, soFar.Levels.Count);
    }

    /// <summary>
    /// Collective. A <paramref name="checkpoint"/> comes before the summaries, which then never run ahead of it.
    /// </summary>
    public void LevelFinished(RunResult soFar, Func<Snapshot> sample, Action<FieldFiles>? checkpoint = null)
    {
        Advance(soFar);
        if (problem.Fields == FieldOutput.All)
            (HasTime ? levels : solution).Add(soFar.Levels.Count - 1, StateOf(soFar.Levels.Count, sample));
        checkpoint?.Invoke(Fields);
        WriteSummaries(soFar, evenIfRecent: !HasTime);
    }

    /// <summary>Collective. Also takes the initial state, before any level.</summary>
    public void StepFinished(RunResult soFar, double time, Func<Snapshot> sample)
    {
        bool withFields = problem.Fields != FieldOutput.None;
        if (latest is null)
        {
            initialState = withFields ? sample() : null;
            return;
        }

        Advance(soFar);
        if (withFields)
            solution.Add(time, StateOf(soFar.Levels.Count, sample));
        WriteSummaries(soFar, evenIfRecent: false);
    }

    /// <summary>Collective. Writes all that is missing. <paramref name="sampleLast"/> is null if no level is good.</summary>
    /// <returns>The result with the time that this took.</returns>
    public RunResult Finish(RunResult result, Func<Snapshot>? sampleLast, Action<RunResult, FieldFiles>? checkpoint = null)
    {
        TimeSpan start = clock.Elapsed;
        bool isInterrupted = result.Status == RunStatus.Interrupted;

        // Rows that a checkpoint holds stay as they are.
        RunResult SoFar() => isInterrupted || result.Levels.Count == resumedLevels
            ? result
            : WithOutputTime(result, communicator.BroadcastValue((clock.Elapsed - start).TotalSeconds));

        // An interrupted run may soon be killed, so its checkpoint comes first.
        Advance(result);
        FieldFiles fields = Fields;
        if (isInterrupted)
            checkpoint?.Invoke(result, fields);
        IReadOnlyList<Picture> pictures = [];
        if (problem.Fields != FieldOutput.None && sampleLast?.Invoke() is { } snapshot)
        {
            if (problem.Fields == FieldOutput.Last && !HasTime)
                solution.Add(0, StateOf(result.Levels.Count, () => snapshot));
            pictures = Pictures.Of(communicator, snapshot);
        }

        RunResult reported = SoFar();
        List<Chart> charts = RunCharts.Of(communicator, reported, problem.Study);
        communicator.OnRoot(() => WriteReport(reported, pictures, charts));
        RunResult final = SoFar();
        if (!isInterrupted)
            checkpoint?.Invoke(final, fields);
        WriteSummaries(final, evenIfRecent: true);
        return final;
    }

    /// <summary>Marks a run that a mistake ends after its first level as failed, so that it does not seem to go on.</summary>
    public void Abandon(string message)
    {
        if (!isCleared || latest is null || !communicator.IsRoot)
            return;
        RunResult failed = latest with { Status = RunStatus.Failed, Message = message };
        Action[] writes =
        [
            () => WriteLists(failed),
            () => WriteReport(failed, [], RunCharts.Of(failed, problem.Study)),
            () => WriteResult(failed),
        ];
        foreach (Action write in writes)
        {
            try
            {
                write();
            }
            catch (InputException)
            {
                // The first mistake is the one to report, and may well be that this file cannot be written.
            }
        }
    }

    private static RunResult WithOutputTime(RunResult result, double seconds)
    {
        LevelResult[] levels = [.. result.Levels];
        if (levels is [.., var last])
        {
            var phases = new Dictionary<string, double>(last.Seconds);
            phases["output"] = phases.GetValueOrDefault("output") + seconds;
            levels[^1] = last with { Seconds = phases };
        }

        return result with { Levels = levels, Seconds = result.Seconds + seconds };
    }

    private void WriteReport(RunResult result, IReadOnlyList<Picture> pictures, List<Chart> charts) =>
        folder.Write(OutputFolder.Report, ReportPage.Of(result, problem, provenance, pictures, charts));

    private void Advance(RunResult soFar)
    {
        if (!isCleared)
        {
            communicator.OnRoot(() =>
            {
                folder.TryReplacing(OutputFolder.Result, stream => ResultJson.Write(stream, soFar, problem, provenance));
                if (resumedLevels is null)
                    OnReplace?.Invoke();
                folder.Clear(resumedLevels is null ? null : states);
            });
        }

        (latest, isCleared) = (soFar, true);
        if (initialState is { } initial)
            solution.Add(0, StateOf(0, () => initial));
        initialState = null;
    }

    /// <summary>Collective. The number of the state after this many levels, which is written unless it has been.</summary>
    private int StateOf(int levelCount, Func<Snapshot> sample)
    {
        if (levelCount == levelsAtLastState)
            return states - 1;
        Snapshot snapshot = sample();
        var piece = new VtkPiece(snapshot, communicator.Rank);
        int[] cellCounts = communicator.AllGatherValue(snapshot.CellCount);
        communicator.Together(() =>
        {
            if (snapshot.CellCount > 0)
                folder.Write(OutputFolder.InFields(OutputFolder.PieceName(states, communicator.Rank)), piece.Write);
            if (communicator.IsRoot)
                folder.Write(OutputFolder.InFields(OutputFolder.StateName(states)), piece.Index(PieceNames(cellCounts)));
        });
        levelsAtLastState = levelCount;
        return states++;
    }

    private IEnumerable<string> PieceNames(int[] cellCounts)
    {
        for (int rank = 0; rank < cellCounts.Length; rank++)
        {
            if (cellCounts[rank] > 0)
                yield return OutputFolder.PieceName(states, rank);
        }
    }

    private void WriteSummaries(RunResult result, bool evenIfRecent) => communicator.OnRoot(() =>
    {
        TimeSpan start = clock.Elapsed;
        if (!evenIfRecent && start < nextSummary)
            return;

        // result.json comes last: once it says that the run has ended, the other files are complete.
        WriteLists(result);
        WriteResult(result);
        nextSummary = clock.Elapsed + ShortestPause + (PatienceFactor * (clock.Elapsed - start));
    });

    private void WriteLists(RunResult result)
    {
        solution.Write(folder);
        levels.Write(folder);
        if (result.Levels.Count > 0)
            folder.Write(OutputFolder.History, CsvTables.History(result.Levels));
        if (result.TimeSteps.Count > 0)
            folder.Write(OutputFolder.TimeSeries, CsvTables.TimeSeries(result.TimeSteps));
    }

    private void WriteResult(RunResult result) =>
        folder.Write(OutputFolder.Result, stream => ResultJson.Write(stream, result, problem, provenance));
}
