using System.Runtime.InteropServices;
using static MPI.Unsafe;

namespace LsFemMpi.Parallel;

// Whatever goes from one rank to another. Arrays travel without a copy in between, and what arrives is never the sender's array.
internal sealed unsafe partial class Communicator
{
    // Messages between two ranks keep their order, so one tag serves all that name their source.
    private const int FromKnownSource = 1;
    private const int FromAnySource = 2;

    private readonly List<int> requests = [];
    private readonly List<GCHandle> pins = [];

    /// <summary>Collective. Each rank's values on rank 0, and an empty array on the others.</summary>
    public T[][] Gather<T>(T[] values)
        where T : unmanaged
    {
        StartSend(values, sizeof(T), 0, FromKnownSource);
        var parts = new T[IsRoot ? Size : 0][];
        for (int rank = 0; rank < parts.Length; rank++)
            parts[rank] = StartReceive<T>(rank, FromKnownSource).Values;
        Complete();
        return parts;
    }

    /// <summary>Collective. This rank's entry of rank 0's <paramref name="parts"/>.</summary>
    public T[] Scatter<T>(T[][]? parts)
        where T : unmanaged
    {
        if (IsRoot)
        {
            ArgumentNullException.ThrowIfNull(parts);
            ArgumentOutOfRangeException.ThrowIfNotEqual(parts.Length, Size);
            for (int rank = 0; rank < Size; rank++)
                StartSend(parts[rank], sizeof(T), rank, FromKnownSource);
        }

        var own = StartReceive<T>(0, FromKnownSource).Values;
        Complete();
        return own;
    }

    /// <summary>Collective among neighbours, who must list each other. Sends each its array; returns what each sent.</summary>
    public T[][] Exchange<T>(int[] neighbours, T[][] outgoing)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(outgoing.Length, neighbours.Length);
        for (int i = 0; i < neighbours.Length; i++)
            StartSend(outgoing[i], sizeof(T), neighbours[i], FromKnownSource);
        var incoming = new T[neighbours.Length][];
        for (int i = 0; i < neighbours.Length; i++)
            incoming[i] = StartReceive<T>(neighbours[i], FromKnownSource).Values;
        Complete();
        return incoming;
    }

    /// <summary>Collective among neighbours. Swaps stretches whose lengths both sides know, and allocates nothing.</summary>
    /// <remarks>Neighbour i has the stretch from offset i to offset i + 1. An empty stretch costs no message.</remarks>
    public void Exchange(int[] neighbours, double[] send, int[] sendOffsets, double[] receive, int[] receiveOffsets)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sendOffsets[neighbours.Length], send.Length);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(receiveOffsets[neighbours.Length], receive.Length);
        fixed (double* outgoing = send, incoming = receive)
        {
            for (int i = 0; i < neighbours.Length; i++)
            {
                int count = receiveOffsets[i + 1] - receiveOffsets[i];
                nint start = (nint)(incoming + receiveOffsets[i]);
                if (count > 0)
                    PostReceive(start, count, MPI_DOUBLE, neighbours[i], FromKnownSource);
            }

            for (int i = 0; i < neighbours.Length; i++)
            {
                int count = sendOffsets[i + 1] - sendOffsets[i];
                nint start = (nint)(outgoing + sendOffsets[i]);
                if (count > 0)
                    PostSend(start, count, MPI_DOUBLE, sizeof(double), neighbours[i], FromKnownSource);
            }

            Complete();
        }
    }

    /// <summary>Collective. Sends arrays to ranks that do not expect them, and returns those sent here, by source.</summary>
    public (int Source, T[] Values)[] Deliver<T>(IReadOnlyDictionary<int, T[]> outgoing)
        where T : unmanaged
    {
        // No rank leaves the count before all have entered it, so messages of two deliveries cannot mix.
        var incoming = new (int Source, T[] Values)[CountSenders(outgoing.Keys)];
        foreach (var (target, values) in outgoing)
            StartSend(values, sizeof(T), target, FromAnySource);
        int[] sources = new int[incoming.Length];
        for (int i = 0; i < incoming.Length; i++)
        {
            incoming[i] = StartReceive<T>(MPI_ANY_SOURCE, FromAnySource);
            sources[i] = incoming[i].Source;
        }

        Complete();
        Array.Sort(sources, incoming);
        return incoming;
    }

    private int CountSenders(IEnumerable<int> targets)
    {
        int[] isTarget = new int[Size];
        foreach (int target in targets)
            isTarget[target] = 1;
        int[] oneEach = new int[Size];
        Array.Fill(oneEach, 1);

        int senders;
        fixed (int* start = isTarget)
            Check(MPI_Reduce_scatter((nint)start, (nint)(&senders), oneEach, MPI_INT, MPI_SUM, handle));
        CountCollective();
        return senders;
    }

    private void StartSend(Array values, int elementSize, int target, int tag) =>
        PostSend(Pin(values), values.Length, Datatype(elementSize), elementSize, target, tag);

    /// <summary>Waits until a message is announced. Its array is filled by <see cref="Complete"/>.</summary>
    private (int Source, T[] Values) StartReceive<T>(int source, int tag)
        where T : unmanaged
    {
        int datatype = Datatype(sizeof(T));
        Check(MPI_Probe(source, tag, handle, out var status));
        Check(MPI_Get_count(ref status, datatype, out int count));
        var values = GC.AllocateUninitializedArray<T>(count);
        PostReceive(Pin(values), count, datatype, status.MPI_SOURCE, tag);
        return (status.MPI_SOURCE, values);
    }

    private void PostSend(nint start, int count, int datatype, int elementSize, int target, int tag)
    {
        Check(MPI_Isend(start, count, datatype, target, tag, handle, out int request));
        requests.Add(request);
        if (target != Rank)
            (MessagesSent, BytesSent) = (MessagesSent + 1, BytesSent + (long)count * elementSize);
    }

    private void PostReceive(nint start, int count, int datatype, int source, int tag)
    {
        Check(MPI_Irecv(start, count, datatype, source, tag, handle, out int request));
        requests.Add(request);
    }

    private nint Pin(Array values)
    {
        pins.Add(GCHandle.Alloc(values, GCHandleType.Pinned));
        return pins[^1].AddrOfPinnedObject();
    }

    private void Complete()
    {
        foreach (ref int request in CollectionsMarshal.AsSpan(requests))
            Check(MPI_Wait(ref request, out _));
        requests.Clear();
        foreach (var pin in pins)
            pin.Free();
        pins.Clear();
    }
}
