using System.Globalization;
using System.Runtime.InteropServices;

namespace LsFemMpi.Cli;

/// <summary>Spares the managed heap most of its page faults, on systems that give huge pages only on request.</summary>
/// <remarks>It holds for the whole process, so the library leaves it to the program. A refusal costs only time.</remarks>
internal static partial class HugePages
{
    private const string Mappings = "/proc/self/maps";
    private const int AdviseHugePages = 14;

    // The collector reserves its heap's addresses at the start, in one mapping that is far larger than any other.
    private const ulong LeastHeapBytes = 4UL << 30;

    public static void Request()
    {
        foreach (string mapping in File.Exists(Mappings) ? File.ReadAllLines(Mappings) : [])
        {
            string[] words = mapping.Split(['-', ' '], 3);
            nuint Address(int word) => nuint.Parse(words[word], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            if (words[2].StartsWith("---p", StringComparison.Ordinal) && Address(1) - Address(0) > LeastHeapBytes)
                _ = madvise(Address(0), Address(1) - Address(0), AdviseHugePages);
        }
    }

    [LibraryImport("libc")]
    private static partial int madvise(nuint start, nuint length, int advice);
}
