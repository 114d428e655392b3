using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>A distributed vector.</summary>
internal sealed unsafe class Vec : PetscObject
{
    private readonly double[]? shared;

    /// <summary>Collective. A vector of zeros.</summary>
    public Vec(nint comm, int localSize)
        : base(Create(comm, localSize, null))
    {
    }

    private Vec(nint handle, double[] shared)
        : base(handle) => this.shared = shared;

    /// <summary>Collective. A vector whose entries are a stretch of an array from GC.AllocateArray(pinned: true).</summary>
    public static Vec Over(nint comm, double[] pinnedArray, int offset, int length)
    {
        ref double first = ref MemoryMarshal.GetReference(pinnedArray.AsSpan(offset, length));
        return new Vec(Create(comm, length, (double*)Unsafe.AsPointer(ref first)), pinnedArray);
    }

    /// <summary>Tells PETSc, which caches norms, that the shared array has been written. Calls that take vectors do it.</summary>
    public void Touch()
    {
        if (shared is not null)
            Check(shim_vec_touch(Handle));
    }

    public void CopyTo(Span<double> target) => Check(shim_vec_read(Handle, target, target.Length));

    private static nint Create(nint comm, int localSize, double* array)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(localSize);
        Check(shim_vec_create(comm, localSize, array, out nint vec));
        return vec;
    }
}
