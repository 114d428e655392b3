using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>What a convergence test makes of an iterate. All ranks must agree.</summary>
internal enum KspVerdict
{
    Continue,
    Converged,
    Diverged,
}

/// <summary>A Krylov solver that starts from zero. The constructor and all methods are collective.</summary>
internal sealed class Ksp(nint comm) : PetscObject(Create(comm))
{
    /// <summary>The solver's own preconditioner, which lives as long as the solver.</summary>
    public Pc Pc => new(this);

    public int Iterations
    {
        get
        {
            Check(shim_ksp_iterations(Handle, out int iterations));
            return iterations;
        }
    }

    /// <summary>Positive if the last solve converged, and negative if not. A solve that diverges does not throw.</summary>
    public int Reason
    {
        get
        {
            Check(KSPGetConvergedReason(Handle, out int reason));
            return reason;
        }
    }

    /// <summary>PETSc's name for <see cref="Reason"/>, such as DIVERGED_ITS.</summary>
    public unsafe string ReasonText
    {
        get
        {
            Check(KSPGetConvergedReasonString(Handle, out byte* text));
            return Text(text)!;
        }
    }

    public void SetType(string type) => Check(KSPSetType(Handle, type));

    public void SetOperators(Mat @operator, Mat preconditioning) =>
        Check(KSPSetOperators(Handle, @operator.Handle, preconditioning.Handle));

    /// <summary>Measures the residual r as the root of r · M⁻¹ r, which CG has for free.</summary>
    public void UseNaturalNorm() => Check(shim_ksp_use_natural_norm(Handle));

    public void SetTolerances(double relative, int maxIterations) =>
        Check(shim_ksp_set_tolerances(Handle, relative, maxIterations));

    /// <summary>Judges by iteration and residual norm, in place of the tolerance. A norm that is not finite diverges.</summary>
    public void SetConvergenceTest(Func<int, double, KspVerdict> test) =>
        Check(shim_ksp_set_convergence_test(Handle, Callbacks.Context(test)));

    public void SetFromOptions() => Check(KSPSetFromOptions(Handle));

    public void SetUp() => Check(KSPSetUp(Handle));

    public void Solve(Vec rhs, Vec solution)
    {
        rhs.Touch();
        solution.Touch();
        Check(KSPSolve(Handle, rhs.Handle, solution.Handle));
    }

    private static nint Create(nint comm)
    {
        Check(shim_ksp_create(comm, out nint ksp));
        return ksp;
    }
}
