using System.Globalization;

namespace LsFemMpi.Parallel;

/// <summary>The memory that a rank can count on: its share of its node's, and of each control group's that it is in.</summary>
internal static class AvailableMemory
{
    /// <summary>The variable with which a user states each rank's memory, in MB, in place of what is found here.</summary>
    public const string Variable = "LSFEMMPI_RANK_MEMORY_MB";

    /// <summary>Collective. The bytes of the rank that has least, with those that it holds already.</summary>
    public static double PerRank(Communicator world)
    {
        double? stated = world.Together(Stated);
        Pool[] own = [.. Pools("/", Environment.MachineName)];
        Pool[] all = [.. world.AllGather(own).SelectMany(pools => pools)];
        return world.Min(stated ?? Share(own, all, Environment.WorkingSet));
    }

    /// <summary>A rank's share of the tightest of its pools, given the pools of all ranks and the bytes that it holds.</summary>
    public static double Share(Pool[] own, Pool[] all, double held)
    {
        double least = double.PositiveInfinity;
        foreach (Pool pool in own)
            least = Math.Min(least, pool.Bytes / all.Count(other => other.Id == pool.Id) + (pool.IsWhatIsLeft ? held : 0));
        return least;
    }

    /// <summary>The pools of this process, as the file system below <paramref name="root"/> shows them.</summary>
    public static IEnumerable<Pool> Pools(string root, string node)
    {
        foreach (string line in Lines(Path.Combine(root, "proc/meminfo")))
        {
            if (line.Split(' ', StringSplitOptions.RemoveEmptyEntries) is ["MemAvailable:", var size, _]
                && Number(size) is { } kilobytes)
                yield return new Pool(NameHash.Of(node), 1024 * kilobytes, IsWhatIsLeft: true);
        }

        foreach (string line in Lines(Path.Combine(root, "proc/self/cgroup")))
        {
            // Version 2 has one tree, whose line names no controller.
            if (line.Split(':', 3) is not [_, var controllers, var path] || controllers is not ("" or "memory"))
                continue;
            string file = controllers == "" ? "memory.max" : "memory.limit_in_bytes";
            for (string? group = path; group is not null; group = Path.GetDirectoryName(group))
            {
                if (Lines(Path.Join(root, "sys/fs/cgroup", controllers, Path.Join(group, file))) is [var text]
                    && Number(text) is { } limit)
                    yield return new Pool(NameHash.Of($"{node}:{controllers}:{group}"), limit, IsWhatIsLeft: false);
            }
        }
    }

    private static double? Stated() => Environment.GetEnvironmentVariable(Variable) switch
    {
        null or "" => null,
        var text when Number(text) is > 0 and var megabytes => megabytes * (1 << 20),
        var text => throw new InputException($"{Variable}: '{text}' is not a size. Give a number of MB, or unset it."),
    };

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private static string[] Lines(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllLines(path) : [];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    /// <summary>Memory on which all ranks with the same <paramref name="Id"/> draw: a limit, or what is still free.</summary>
    internal readonly record struct Pool(ulong Id, double Bytes, bool IsWhatIsLeft);
}
