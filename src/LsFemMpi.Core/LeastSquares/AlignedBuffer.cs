using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LsFemMpi.LeastSquares;

/// <summary>Doubles that start on a cache line and never move. They live as long as this object.</summary>
internal sealed unsafe class AlignedBuffer
{
    private const int LineBytes = 64;

    private readonly double[] storage;
    private readonly int offset;

    public AlignedBuffer(long length)
    {
        storage = GC.AllocateArray<double>(checked((int)(length + LineBytes / sizeof(double))), pinned: true);
        long address = (long)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(storage));
        offset = (int)(-address & (LineBytes - 1)) / sizeof(double);
    }

    public double* Start => (double*)Unsafe.AsPointer(ref storage[offset]);

    public static AlignedBuffer Of(ReadOnlySpan<double> values)
    {
        var buffer = new AlignedBuffer(values.Length);
        values.CopyTo(buffer.storage.AsSpan(buffer.offset));
        return buffer;
    }
}
