using System.Runtime.InteropServices;
using static MPI.Unsafe;

namespace LsFemMpi.Parallel;

// Reductions, and the collectives that leave the same values on every rank.
internal sealed unsafe partial class Communicator
{
    /// <summary>Collective.</summary>
    public long Sum(long value) => Reduce(value, MPI_SUM);

    /// <summary>Collective. Replaces each entry by its sum over the ranks.</summary>
    public void Sum(Span<double> values) => Reduce(MemoryMarshal.Cast<double, long>(values), MPI_DOUBLE, MPI_SUM);

    /// <summary>Collective. Replaces each entry by its sum over the ranks.</summary>
    public void Sum(Span<long> values) => Reduce(values, MPI_LONG_LONG, MPI_SUM);

    /// <summary>Collective. NaN if any rank gives NaN.</summary>
    public double Max(double value)
    {
        Max(new Span<double>(ref value));
        return value;
    }

    /// <summary>Collective. Replaces each entry by its maximum over the ranks, or by NaN if any gives NaN.</summary>
    public void Max(Span<double> values)
    {
        // MPI's maximum of doubles may drop a NaN. Integers in the same order, with NaN on top, cannot.
        var keys = MemoryMarshal.Cast<double, long>(values);
        for (int i = 0; i < keys.Length; i++)
            keys[i] = double.IsNaN(values[i]) ? long.MaxValue : MirrorNegative(keys[i]);
        Reduce(keys, MPI_LONG_LONG, MPI_MAX);
        foreach (ref long key in keys)
            key = MirrorNegative(key);

        static long MirrorNegative(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;
    }

    /// <summary>Collective.</summary>
    public long Max(long value) => Reduce(value, MPI_MAX);

    /// <summary>Collective. NaN if any rank gives NaN.</summary>
    public double Min(double value) => -Max(-value);

    /// <summary>Collective.</summary>
    public long Min(long value) => Reduce(value, MPI_MIN);

    /// <summary>Collective.</summary>
    public bool Any(bool value) => Max(value ? 1 : 0) == 1;

    /// <summary>Collective.</summary>
    public bool All(bool value) => !Any(!value);

    /// <summary>Collective. The sum over the ranks before this one.</summary>
    public long ExclusiveSum(long value)
    {
        long sum;
        Check(MPI_Exscan((nint)(&value), (nint)(&sum), 1, MPI_LONG_LONG, MPI_SUM, handle));
        CountCollective();
        return IsRoot ? 0 : sum;
    }

    /// <summary>Collective. The root's values; what other ranks give is ignored. The root gets its own array back.</summary>
    public T[] Broadcast<T>(T[]? values, int root = 0)
        where T : unmanaged
    {
        int length = BroadcastValue(values?.Length ?? 0, root);
        T[] result = Rank == root ? values ?? [] : GC.AllocateUninitializedArray<T>(length);
        fixed (T* start = result)
            BroadcastInPlace(start, length, sizeof(T), root);
        return result;
    }

    /// <summary>Collective. The root's value.</summary>
    public T BroadcastValue<T>(T value, int root = 0)
        where T : unmanaged
    {
        BroadcastInPlace(&value, 1, sizeof(T), root);
        return value;
    }

    /// <summary>Collective. The root's text, or an empty one if that is null.</summary>
    public string Broadcast(string? text, int root = 0) => new(Broadcast(text?.ToCharArray(), root));

    /// <summary>Collective. The text of the lowest rank that gives one, or null if none does.</summary>
    public string? FirstText(string? text)
    {
        int first = (int)Min(text is null ? Size : Rank);
        return first == Size ? null : Broadcast(text, first);
    }

    /// <summary>Collective. Each rank's value.</summary>
    public T[] AllGatherValue<T>(T value)
        where T : unmanaged
    {
        var all = new T[Size];
        int datatype = Datatype(sizeof(T));
        fixed (T* start = all)
            Check(MPI_Allgather((nint)(&value), 1, datatype, (nint)start, 1, datatype, handle));
        CountCollective();
        return all;
    }

    /// <summary>Collective. Each rank's values.</summary>
    public T[][] AllGather<T>(T[] values)
        where T : unmanaged
    {
        int[] counts = AllGatherValue(values.Length);
        int[] starts = new int[Size + 1];
        for (int rank = 0; rank < Size; rank++)
            starts[rank + 1] = checked(starts[rank] + counts[rank]);

        var all = GC.AllocateUninitializedArray<T>(starts[Size]);
        int datatype = Datatype(sizeof(T));
        if (all.Length > 0)
        {
            fixed (T* own = values, start = all)
                Check(MPI_Allgatherv((nint)own, values.Length, datatype, (nint)start, counts, starts, datatype, handle));
            CountCollective();
        }

        var parts = new T[Size][];
        for (int rank = 0; rank < Size; rank++)
            parts[rank] = all[starts[rank]..starts[rank + 1]];
        return parts;
    }

    private long Reduce(long value, int operation)
    {
        Reduce(new Span<long>(ref value), MPI_LONG_LONG, operation);
        return value;
    }

    private void Reduce(Span<long> words, int datatype, int operation)
    {
        if (Size == 1 || words.IsEmpty)
            return;
        fixed (long* start = words)
            Check(MPI_Allreduce((nint)start, (nint)start, words.Length, datatype, operation, handle));
        CountCollective();
    }

    private void BroadcastInPlace(void* start, int count, int elementSize, int root)
    {
        Check(MPI_Bcast((nint)start, count, Datatype(elementSize), root, handle));
        CountCollective();
    }
}
