using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace LsFemMpi.Cli;

/// <summary>How long a run may take, as the user writes it or as Slurm allots it.</summary>
internal static class WallTime
{
    /// <summary>A time as Slurm writes it, [[DAYS-]HOURS:]MINUTES:SECONDS, or a number with s, m, h or d; else null.</summary>
    public static TimeSpan? Parse(string text)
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

    /// <summary>The time that a Slurm job leaves for solving, if Slurm tells.</summary>
    public static TimeSpan? OfJob(string job) => LessReserve(TimeLeft(job));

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
            return line is null ? null : Parse(line[job.Length..].Trim());
        }
        catch (Win32Exception)
        {
            // A container may have Slurm's variables without its programs.
            return null;
        }
    }
}
