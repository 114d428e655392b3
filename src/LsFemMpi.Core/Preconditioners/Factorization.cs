using Petsc.Net;

namespace LsFemMpi.Preconditioners;

/// <summary>The direct solver.</summary>
internal static class Factorization
{
    /// <summary>Collective. Makes a preconditioner MUMPS's Cholesky factorisation.</summary>
    public static void Configure(Pc preconditioner)
    {
        preconditioner.SetType("cholesky");
        preconditioner.SetFactorSolver("mumps");
    }
}
