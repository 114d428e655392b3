using System.Numerics;
using System.Runtime.InteropServices;

namespace LsFemMpi.Output.Checkpoints;

/// <summary>CRC-32C, which processors compute at the speed of memory.</summary>
internal static class Checksum
{
    public static uint Of(ReadOnlySpan<long> words) => ~Continue(uint.MaxValue, words);

    public static uint Of(ReadOnlySpan<byte> bytes)
    {
        uint sum = Continue(uint.MaxValue, MemoryMarshal.Cast<byte, long>(bytes));
        foreach (byte rest in bytes[^(bytes.Length % sizeof(long))..])
            sum = BitOperations.Crc32C(sum, rest);
        return ~sum;
    }

    private static uint Continue(uint sum, ReadOnlySpan<long> words)
    {
        foreach (long word in words)
            sum = BitOperations.Crc32C(sum, (ulong)word);
        return sum;
    }
}
