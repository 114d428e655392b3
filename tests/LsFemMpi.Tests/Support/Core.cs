using System.Diagnostics;

namespace LsFemMpi.Tests.Support;

/// <summary>The core that has the fewest launches, for the ranks of one more.</summary>
/// <remarks>
/// Ranks that wait yield their core. Beside another test's busy process, each message would so cost them a whole time slice.
/// </remarks>
internal sealed class Core : IDisposable
{
    private static readonly Dictionary<int, int> Launches = Allowed().ToDictionary(core => core, _ => 0);

    public Core()
    {
        lock (Launches)
            Launches[Number = Launches.MinBy(core => core.Value).Key]++;
    }

    public int Number { get; }

    public void Dispose()
    {
        lock (Launches)
            Launches[Number]--;
    }

    private static IEnumerable<int> Allowed()
    {
        long mask = OperatingSystem.IsLinux() ? Process.GetCurrentProcess().ProcessorAffinity : 1;
        return Enumerable.Range(0, 64).Where(core => ((mask >> core) & 1) == 1);
    }
}
