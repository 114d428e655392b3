namespace Petsc.Net;

/// <summary>What PETSc does not pass on from hypre.</summary>
internal static class Hypre
{
    /// <summary>After one error, every call to hypre fails until this is called.</summary>
    public static void ClearErrors()
    {
        if (Native.HYPRE_ClearAllErrors() != 0)
            throw new PetscException("hypre did not clear its errors.");
    }
}
