using static Petsc.Net.Native;

namespace Petsc.Net;

/// <summary>A preconditioner. All methods are collective. PETSc ignores a setting that does not apply to the type.</summary>
internal sealed class Pc : PetscObject
{
    /// <summary>Collective. With the prefix "u_", the options are -u_pc_type and so on.</summary>
    public Pc(nint comm, string optionsPrefix)
        : base(Create(comm)) => Check(PCSetOptionsPrefix(Handle, optionsPrefix));

    /// <summary>Borrows the preconditioner of a solver.</summary>
    internal Pc(Ksp owner)
        : base(Borrow(owner), owned: false)
    {
    }

    public void SetOperator(Mat matrix) => Check(PCSetOperators(Handle, matrix.Handle, matrix.Handle));

    public void SetType(string type) => Check(PCSetType(Handle, type));

    /// <summary>Makes the type "shell", with this action.</summary>
    public void SetShell(LinearMap apply) => Check(shim_pc_set_shell(Handle, Callbacks.Context(apply)));

    /// <summary>Chooses "boomeramg", "ams" or "ads", once the type is "hypre".</summary>
    public void SetHypreType(string type) => Check(PCHYPRESetType(Handle, type));

    public void SetDiscreteGradient(Mat gradient) => Check(PCHYPRESetDiscreteGradient(Handle, gradient.Handle));

    public void SetDiscreteCurl(Mat curl) => Check(PCHYPRESetDiscreteCurl(Handle, curl.Handle));

    /// <summary>The coordinates of this rank's vertices, one vertex after another.</summary>
    public void SetCoordinates(int dimension, ReadOnlySpan<double> coordinates) =>
        Check(shim_pc_set_coordinates(Handle, dimension, coordinates.Length / dimension, coordinates));

    /// <summary>The interpolations from vector fields on the vertices, with one matrix for each component.</summary>
    public void SetInterpolations(int dimension, Mat[]? raviartThomas, Mat[]? nedelec)
    {
        Check(shim_pc_set_interpolations(Handle, dimension, Handles(raviartThomas), Handles(nedelec)));

        nint[]? Handles(Mat[]? components)
        {
            if (components is null)
                return null;
            ArgumentOutOfRangeException.ThrowIfNotEqual(components.Length, dimension);
            nint[] handles = new nint[dimension];
            for (int i = 0; i < dimension; i++)
                handles[i] = components[i].Handle;
            return handles;
        }
    }

    /// <summary>Chooses the package, such as "mumps", once the type is "cholesky" or "lu".</summary>
    public void SetFactorSolver(string package) => Check(PCFactorSetMatSolverType(Handle, package));

    public void SetFromOptions() => Check(PCSetFromOptions(Handle));

    public void SetUp() => Check(PCSetUp(Handle));

    public void Apply(Vec input, Vec output)
    {
        input.Touch();
        Check(PCApply(Handle, input.Handle, output.Handle));
    }

    private static nint Create(nint comm)
    {
        Check(shim_pc_create(comm, out nint pc));
        return pc;
    }

    private static nint Borrow(Ksp owner)
    {
        Check(KSPGetPC(owner.Handle, out nint pc));
        return pc;
    }
}
