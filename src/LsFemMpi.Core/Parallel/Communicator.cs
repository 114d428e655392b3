using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using static MPI.Unsafe;

namespace LsFemMpi.Parallel;

/// <summary>A group of ranks, and every way in which they talk. Only one thread may use it.</summary>
/// <remarks>
/// It pins its buffers and hands them to MPI.NET's low-level layer as bytes. The generic layer above that generates code
/// for each type, cannot send every struct, and does not always pin what it sends.
/// </remarks>
internal sealed unsafe partial class Communicator : IDisposable
{
    private readonly Dictionary<int, int> datatypesBySize = [];
    private int handle;

    /// <summary>Collective. Duplicates <paramref name="parent"/>, so that our messages never meet the caller's.</summary>
    public Communicator(MPI.Intracommunicator parent)
    {
        Check(MPI_Comm_dup(HandleOf(parent), out handle));
        Rank = parent.Rank;
        Size = parent.Size;
    }

    public int Rank { get; }

    public int Size { get; }

    public bool IsRoot => Rank == 0;

    /// <summary>The communicator as Petsc.Net takes it: its Fortran handle, which is an integer in every MPI.</summary>
    public nint Native => handle;

    /// <summary>Messages to single other ranks, without PETSc's.</summary>
    public long MessagesSent { get; private set; }

    /// <summary>The bytes in <see cref="MessagesSent"/>.</summary>
    public long BytesSent { get; private set; }

    /// <summary>Reductions, broadcasts and the like, without PETSc's.</summary>
    public long Collectives { get; private set; }

    /// <summary>Collective.</summary>
    public void Barrier() => Check(MPI_Barrier(handle));

    /// <summary>Collective. Runs work that does not communicate, and makes its failure that of every rank.</summary>
    /// <remarks>All throw the <see cref="InputException"/> or <see cref="SolverException"/> of the lowest rank.</remarks>
    public void Together(Action work)
    {
        Exception? failure = null;
        try
        {
            work();
        }
        catch (Exception exception) when (exception is InputException or SolverException)
        {
            failure = exception;
        }

        int first = (int)Min(failure is null ? Size : Rank);
        if (first == Size)
            return;

        bool isInput = BroadcastValue(failure is InputException, first);
        string message = Broadcast(failure?.Message, first);
        if (Rank == first)
            ExceptionDispatchInfo.Throw(failure!);
        throw isInput ? new InputException(message) : new SolverException(message);
    }

    /// <summary>Collective. As <see cref="Together(Action)"/>, and returns this rank's result.</summary>
    public TResult Together<TResult>(Func<TResult> work)
    {
        TResult result = default!;
        Together(() => { result = work(); });
        return result;
    }

    /// <summary>Collective. As <see cref="Together(Action)"/>, for work that rank 0 does alone.</summary>
    public void OnRoot(Action work) => Together(IsRoot ? work : () => { });

    /// <summary>Ends every rank at once, for a failure that the others cannot know of.</summary>
    [DoesNotReturn]
    public void Abort(int exitCode)
    {
        Check(MPI_Abort(handle, exitCode));
        Environment.Exit(exitCode);
    }

    /// <summary>Collective.</summary>
    public void Dispose()
    {
        if (handle == MPI_COMM_NULL || MPI.Environment.Finalized)
            return;
        foreach (int size in datatypesBySize.Keys)
            Check(MPI_Type_free(ref CollectionsMarshal.GetValueRefOrNullRef(datatypesBySize, size)));
        Check(MPI_Comm_free(ref handle));
    }

    internal static void Check(int code)
    {
        if (code != MPI_SUCCESS)
            throw MPI.Environment.TranslateErrorIntoException(code);
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "comm")]
    private static extern ref int HandleOf(MPI.Communicator communicator);

    // Counting in elements, not bytes, lets a message be as long as an array can be.
    private int Datatype(int size)
    {
        if (!datatypesBySize.TryGetValue(size, out int datatype))
        {
            Check(MPI_Type_contiguous(size, MPI_BYTE, out datatype));
            Check(MPI_Type_commit(ref datatype));
            datatypesBySize.Add(size, datatype);
        }

        return datatype;
    }

    private void CountCollective() => Collectives += Size > 1 ? 1 : 0;
}
