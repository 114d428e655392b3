using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>One reference to a PETSc object. Destroying it is collective, so there is no finaliser.</summary>
/// <remarks>A communicator is passed as its Fortran handle. PETSc keeps alive the objects that it has been given.</remarks>
internal abstract class PetscObject : IDisposable
{
    private readonly bool owned;
    private nint handle;

    protected PetscObject(nint handle, bool owned = true)
    {
        this.handle = handle;
        this.owned = owned;
        if (owned)
            Petsc.LiveObjects++;
    }

    /// <summary>PETSc's name for the implementation, or an empty string before one is chosen.</summary>
    public unsafe string Type
    {
        get
        {
            Check(PetscObjectGetType(Handle, out byte* type));
            return Text(type) ?? "";
        }
    }

    internal nint Handle => handle != 0 ? handle : throw new ObjectDisposedException(GetType().Name);

    /// <summary>Collective. Does nothing to a borrowed object.</summary>
    public void Dispose()
    {
        if (!owned || handle == 0)
            return;
        nint destroyed = handle;
        handle = 0;
        Petsc.LiveObjects--;
        Check(PetscObjectDestroy(ref destroyed));
    }
}
