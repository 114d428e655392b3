using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>A distributed vector, whose entries are in the caller's array.</summary>
internal sealed unsafe class Vec : PetscObject
{
    private readonly double[] shared;

    private Vec(nint handle, double[] shared)
        : base(handle) => this.shared = shared;

    /// <summary>Collective. A vector whose entries are a stretch of an array from GC.AllocateArray(pinned: true).</summary>
    public static Vec Over(nint comm, double[] pinnedArray, int offset, int length)
    {
        ref double first = ref MemoryMarshal.GetReference(pinnedArray.AsSpan(offset, length));
        Check(shim_vec_create(comm, length, (double*)Unsafe.AsPointer(ref first), out nint vec));
        return new Vec(vec, pinnedArray);
    }

    /// <summary>Tells PETSc, which caches norms, that the shared array has been written. Calls that take vectors do it.</summary>
    public void Touch()
    {
        Check(shim_vec_touch(Handle));
        GC.KeepAlive(shared);
    }
}
