using System.Globalization;

namespace LsFemMpi.Parallel;

/// <summary>This rank's memory.</summary>
internal static class Memory
{
    /// <summary>The most resident memory that the process has held.</summary>
    public static double PeakBytes()
    {
        // Process.PeakWorkingSet64 reads the same line, after walking all the threads.
        string? line = File.ReadLines("/proc/self/status")
            .FirstOrDefault(text => text.StartsWith("VmHWM:", StringComparison.Ordinal));
        return line is null
            ? Environment.WorkingSet
            : 1024 * double.Parse(line.AsSpan(6, line.Length - 9), CultureInfo.InvariantCulture);
    }
}
