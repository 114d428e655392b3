using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace Petsc.Net;

/// <summary>A square operator on this rank's entries. It must write all of the output, which arrives with stale values.</summary>
internal delegate void LinearMap(ReadOnlySpan<double> input, Span<double> output);

/// <summary>PETSc's way back into C#. An exception cannot cross C, so it waits here until the outer call has returned.</summary>
/// <remarks>PETSc does not tidy up after an error: the solver that it passed through is fit only for disposal.</remarks>
internal static unsafe class Callbacks
{
    private static ExceptionDispatchInfo? pending;

    /// <summary>Keeps a delegate alive until the shim releases it with the PETSc object that calls it.</summary>
    public static nint Context(Delegate target) => GCHandle.ToIntPtr(GCHandle.Alloc(target));

    public static void RethrowPending()
    {
        var thrown = pending;
        pending = null;
        thrown?.Throw();
    }

    [UnmanagedCallersOnly]
    private static int Apply(nint context, double* input, double* output, int size)
    {
        try
        {
            Target<LinearMap>(context)(new ReadOnlySpan<double>(input, size), new Span<double>(output, size));
            return 0;
        }
        catch (Exception exception)
        {
            return Postpone(exception);
        }
    }

    [UnmanagedCallersOnly]
    private static int Judge(nint context, int iteration, double norm, KspVerdict* verdict)
    {
        try
        {
            *verdict = Target<Func<int, double, KspVerdict>>(context)(iteration, norm);
            return 0;
        }
        catch (Exception exception)
        {
            return Postpone(exception);
        }
    }

    [UnmanagedCallersOnly]
    private static int Release(nint context)
    {
        GCHandle.FromIntPtr(context).Free();
        return 0;
    }

    private static T Target<T>(nint context) => (T)GCHandle.FromIntPtr(context).Target!;

    private static int Postpone(Exception exception)
    {
        pending = ExceptionDispatchInfo.Capture(exception);
        return 1;
    }

    /// <summary>The shim's struct Callbacks.</summary>
    public readonly struct Table()
    {
        private readonly delegate* unmanaged<nint, double*, double*, int, int> apply = &Apply;
        private readonly delegate* unmanaged<nint, int, double, KspVerdict*, int> judge = &Judge;
        private readonly delegate* unmanaged<nint, int> release = &Release;
    }
}
