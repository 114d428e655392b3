using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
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
            Task.Run(() => StopAfter(LessReserve(TimeLeft(job))));
        return Source.Token;
    }

    /// <summary>A time as Slurm writes it, [[DAYS-]HOURS:]MINUTES:SECONDS, or a number with s, m, h or d; else null.</summary>
    public static TimeSpan? ParseTime(string text)
    {
        (string[] parts, double[] units) = text switch
        {
            [.. var number, 's'] => ([number], [1]),
            [.. var number, 'm'] => ([number], [60]),
            [.. var number, 'h'] => ([number], [3600]),
            [.. var number, 'd'] => ([number], [86400]),
            _ => (text.Split('-', ':'), (text.Count('-'), text.Count(':')) switch
            {
                (0, 1) => [60, 1],
                (0, 2) => [3600, 60, 1],
                (1, 2) => [86400, 3600, 60, 1],
                _ => Array.Empty<double>(),
            }),
        };
        double seconds = parts.Zip(units).Sum(part =>
            double.TryParse(part.First, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double count)
                ? count * part.Second
                : double.NaN);
        return units.Length > 0 && seconds < 1e11 ? TimeSpan.FromSeconds(seconds) : null;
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

    // The checkpoint needs time too: a tenth of what is left, from 20 s to 10 minutes, and never more than half.
    private static TimeSpan? LessReserve(TimeSpan? left) => left?.TotalSeconds is { } seconds
        ? TimeSpan.FromSeconds(Math.Max(0, seconds - Math.Min(Math.Clamp(seconds / 10, 20, 600), seconds / 2)))
        : null;

    // Slurm has put the end into the environment since version 23.02.
    private static TimeSpan? TimeLeft(string job)
    {
        if (long.TryParse(Environment.GetEnvironmentVariable("SLURM_JOB_END_TIME"), out long end))
            return TimeSpan.FromSeconds(end - DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        try
        {
            var start = new ProcessStartInfo("squeue", ["--noheader", $"--jobs={job}", "--format=%A %L"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            using Process squeue = Process.Start(start)!;

            // The number of a job array's last task also stands for the whole array.
            string? line = Array.Find(squeue.StandardOutput.ReadToEnd().Split('\n'), line => line.Split(' ')[0] == job);
            return line is null ? null : ParseTime(line[job.Length..].Trim());
        }
        catch (Win32Exception)
        {
            // A container may have Slurm's variables without its programs.
            return null;
        }
    }
}
