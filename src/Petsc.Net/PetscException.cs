namespace Petsc.Net;

/// <summary>An error that PETSc reported, in its own words. Other ranks may not have seen it.</summary>
internal sealed class PetscException(string message) : Exception(message);
