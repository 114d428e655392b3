using LsFemMpi.Parallel;

namespace LsFemMpi.Tests.Parallel;

public class AvailableMemoryTests
{
    [Theory]
    [InlineData("0::/job/task", "job/memory.max", "max", 4096 + 100)]
    [InlineData("0::/job/task", "job/memory.max", "3000", 1500)]
    [InlineData("0::/job/task", "job/task/memory.max", "3000", 1500)]
    [InlineData("0::/", "memory.max", "3000", 1500)]
    [InlineData("5:cpu:/\n4:memory:/job/task", "memory/job/memory.limit_in_bytes", "3000", 1500)]
    [InlineData("4:memory:/job", "memory/job/memory.limit_in_bytes", "9223372036854771712", 4096 + 100)]
    public void TwoRanksOnANodeShareItsTightestLimit(string groups, string file, string limit, double expected)
    {
        using var root = new TemporaryFolder();
        void Write(string name, string text)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(root.PathOf(name))!);
            root.Write(name, text + "\n");
        }

        Write("proc/meminfo", "MemTotal:       64 kB\nMemAvailable:    8 kB");
        Write("proc/self/cgroup", groups);
        Write($"sys/fs/cgroup/{file}", limit);
        AvailableMemory.Pool[] own = [.. AvailableMemory.Pools(root.Path, "first")];
        AvailableMemory.Pool[] all = [.. own, .. own, .. AvailableMemory.Pools(root.Path, "second")];
        Assert.Equal(expected, AvailableMemory.Share(own, all, held: 100));
    }
}
