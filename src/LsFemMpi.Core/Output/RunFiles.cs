using System.Diagnostics;
using LsFemMpi.Adaptivity;
using LsFemMpi.Output.Report;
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

    /// <summary>Collective. Checks that the folder can be written. Older files stay until a level has finished.</summary>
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

    private bool HasTime => problem.Study.Time is not null;

    /// <summary>Collective.</summary>
    public void LevelFinished(RunResult soFar, Func<Snapshot> sample)
    {
        Advance(soFar);
        if (problem.Fields == FieldOutput.All)
            (HasTime ? levels : solution).Add(soFar.Levels.Count - 1, StateOf(soFar.Levels.Count, sample));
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
    public RunResult Finish(RunResult result, Func<Snapshot>? sampleLast)
    {
        TimeSpan start = clock.Elapsed;
        RunResult SoFar() => WithOutputTime(result, communicator.BroadcastValue((clock.Elapsed - start).TotalSeconds));

        Advance(result);
        IReadOnlyList<Picture> pictures = [];
        if (problem.Fields != FieldOutput.None && sampleLast?.Invoke() is { } snapshot)
        {
            if (problem.Fields == FieldOutput.Last && !HasTime)
                solution.Add(0, StateOf(result.Levels.Count, () => snapshot));
            pictures = Pictures.Of(communicator, snapshot, deforms: problem.Study.Physics.System == "elasticity");
        }

        RunResult reported = SoFar();
        OnRoot(() => WriteReport(reported, pictures));
        RunResult final = SoFar();
        WriteSummaries(final, evenIfRecent: true);
        return final;
    }

    /// <summary>Marks a run that a mistake ends after its first level as failed, so that it does not seem to go on.</summary>
    public void Abandon(string message)
    {
        if (latest is null || !communicator.IsRoot)
            return;
        try
        {
            RunResult failed = latest with { Status = RunStatus.Failed, Message = message };
            WriteSummariesHere(failed);
            WriteReport(failed, []);
        }
        catch (InputException)
        {
            // The first mistake is the one to report, and may well be that nothing can be written.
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

    private void WriteReport(RunResult result, IReadOnlyList<Picture> pictures) =>
        folder.Write(OutputFolder.Report, ReportPage.Of(result, problem, provenance, pictures));

    private void Advance(RunResult soFar)
    {
        if (latest is null)
            OnRoot(folder.Clear);
        latest = soFar;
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

    private void WriteSummaries(RunResult result, bool evenIfRecent) => OnRoot(() =>
    {
        TimeSpan start = clock.Elapsed;
        if (!evenIfRecent && start < nextSummary)
            return;
        WriteSummariesHere(result);
        nextSummary = clock.Elapsed + ShortestPause + (PatienceFactor * (clock.Elapsed - start));
    });

    // result.json comes last: once it says that the run has ended, the other files are complete.
    private void WriteSummariesHere(RunResult result)
    {
        solution.Write(folder);
        levels.Write(folder);
        if (result.Levels.Count > 0)
            folder.Write(OutputFolder.History, CsvTables.History(result.Levels));
        if (result.TimeSteps.Count > 0)
            folder.Write(OutputFolder.TimeSeries, CsvTables.TimeSeries(result.TimeSteps));
        folder.Write(OutputFolder.Result, stream => ResultJson.Write(stream, result, problem, provenance));
    }

    private void OnRoot(Action work) => communicator.Together(() =>
    {
        if (communicator.IsRoot)
            work();
    });
}
