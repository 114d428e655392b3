using System.Numerics;
using System.Runtime.InteropServices;

namespace LsFemMpi.Parallel;

/// <summary>Where the ranks run.</summary>
/// <param name="Hosts">The number of hosts.</param>
/// <param name="IsOversubscribed">Whether some host has more ranks than processors that they may use.</param>
internal sealed partial record Placement(int Hosts, bool IsOversubscribed)
{
    private const int MaskWords = 32;

    /// <summary>Collective.</summary>
    public static Placement Of(Communicator world)
    {
        long host = (long)NameHash.Of(Environment.MachineName);
        var own = new long[MaskWords];
        bool isKnown = sched_getaffinity(0, MaskWords * sizeof(long), own) == 0;

        // A launcher may bind each rank to a core of its own, so only the masks together tell.
        (var hosts, var shared, int ranksHere) = (new HashSet<long>(), new long[MaskWords], 0);
        foreach (long[] other in world.AllGather<long>([.. own, host]))
        {
            hosts.Add(other[^1]);
            if (other[^1] != host)
                continue;
            ranksHere++;
            for (int word = 0; word < MaskWords; word++)
                shared[word] |= other[word];
        }

        // .NET's count is below the mask's when a container has a quota.
        int processors = !isKnown || Environment.ProcessorCount < Count(own) ? Environment.ProcessorCount : Count(shared);
        return new Placement(hosts.Count, world.Any(ranksHere > processors));
    }

    private static int Count(long[] mask)
    {
        int count = 0;
        foreach (long word in mask)
            count += BitOperations.PopCount((ulong)word);
        return count;
    }

    [LibraryImport("libc")]
    private static partial int sched_getaffinity(int process, nint size, [Out] long[] mask);
}
