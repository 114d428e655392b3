using System.Diagnostics;
using Petsc.Net;

namespace LsFemMpi.Parallel;

/// <summary>Books wall-clock time to named phases, which PETSc's <c>-log_view</c> shows as stages.</summary>
/// <remarks>A phase inside another stops the outer one's clock, so the times add up to the whole.</remarks>
internal sealed class Phases
{
    private readonly Stack<string> open = new(["other"]);
    private Dictionary<string, double> seconds = [];
    private long since = Stopwatch.GetTimestamp();

    /// <summary>All seconds that have been booked to phases.</summary>
    public double Total { get; private set; }

    /// <summary>The innermost open phase. Another thread may read it, to show progress.</summary>
    public string Current { get; private set; } = "other";

    /// <summary>The Gauss-Newton step under way, and the estimator before it. Another thread may read it.</summary>
    public Tuple<int, double>? Step { get; set; }

    /// <summary>Collective, for the log's sake. The phase lasts until the result is disposed.</summary>
    public Scope Enter(string name)
    {
        Book();
        open.Push(Current = name);
        LogStage.Push(name);
        return new Scope(this);
    }

    /// <summary>The seconds of each phase since the last call.</summary>
    public Dictionary<string, double> Take()
    {
        Book();
        Step = null;
        (Dictionary<string, double> taken, seconds) = (seconds, []);
        return taken;
    }

    private void Book()
    {
        long now = Stopwatch.GetTimestamp();
        double elapsed = Stopwatch.GetElapsedTime(since, now).TotalSeconds;
        (seconds[open.Peek()], Total, since) = (seconds.GetValueOrDefault(open.Peek()) + elapsed, Total + elapsed, now);
    }

    internal readonly struct Scope(Phases phases) : IDisposable
    {
        public void Dispose()
        {
            phases.Book();
            phases.open.Pop();
            phases.Current = phases.open.Peek();
            LogStage.Pop();
        }
    }
}
