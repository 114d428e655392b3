using System.Diagnostics;
using System.Runtime.InteropServices;

namespace LsFemMpi.Cli;

/// <summary>Turns signals and the end of the allotted time into one request to stop, for the life of the process.</summary>
internal static class StopRequests
{
    private const PosixSignal User1 = (PosixSignal)10;

    // After SIGTERM or Ctrl-C the process ends by then, with or without a checkpoint. Slurm waits 30 s.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(25);
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    private static readonly CancellationTokenSource Source = new();
    private static readonly List<PosixSignalRegistration> Handlers = [];
    private static int interrupts;

    /// <summary>Starts listening. Without a <paramref name="budget"/>, a Slurm job's time limit gives one.</summary>
    public static CancellationToken Listen(TimeSpan? budget)
    {
        foreach (PosixSignal signal in (PosixSignal[])[User1, PosixSignal.SIGTERM, PosixSignal.SIGINT])
            Handlers.Add(PosixSignalRegistration.Create(signal, Handle));
        if (budget is { } given)
            StopAfter(given);
        else if (Launch.IsFirstRank && Environment.GetEnvironmentVariable("SLURM_JOB_ID") is { } job)
            Task.Run(() => StopAfter(WallTime.OfJob(job)));
        return Source.Token;
    }

    private static void Handle(PosixSignalContext context)
    {
        // A second Ctrl-C ends the process at once.
        context.Cancel = context.Signal != PosixSignal.SIGINT || Interlocked.Increment(ref interrupts) == 1;
        Source.Cancel();
        if (context.Signal != User1)
            Task.Delay(Grace).ContinueWith(_ => Process.GetCurrentProcess().Kill(), TaskScheduler.Default);
    }

    private static void StopAfter(TimeSpan? time)
    {
        if (time < LongestTimer)
            Source.CancelAfter(time.Value);
    }
}
