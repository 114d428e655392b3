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

    /// <summary>Sets the options for a set-up, until the result is disposed.</summary>
    /// <remarks>On several ranks MUMPS's guess of its workspace can fall short. Memory that it does not touch is free.</remarks>
    public static IDisposable Defaults(string prefix) => Options.Defaults(($"{prefix}mat_mumps_icntl_14", "100"));
}
