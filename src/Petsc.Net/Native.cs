using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

// Lets the calls be compiled ahead of time.
[assembly: DisableRuntimeMarshalling]

namespace Petsc.Net;

/// <summary>The C functions, and the check of their return codes.</summary>
internal static unsafe partial class Native
{
    private const string Library = "libpetscnet.so";

    /// <summary>Turns an error code into the exception that a callback threw, or else into PETSc's message.</summary>
    public static void Check(int code)
    {
        Callbacks.RethrowPending();
        if (code != 0)
            throw new PetscException(Text(shim_last_error())!);
    }

    /// <summary>Copies a string that C goes on owning.</summary>
    public static string? Text(byte* text) => Marshal.PtrToStringUTF8((nint)text);

    // native/petsc_shim.c
    [LibraryImport(Library)]
    public static partial byte* shim_last_error();

    [LibraryImport(Library)]
    public static partial int shim_index_bits();

    [LibraryImport(Library)]
    public static partial byte* shim_version();

    [LibraryImport(Library)]
    public static partial int shim_initialize(int argc, byte** argv, in Callbacks.Table callbacks);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int shim_is_ksp_type(string name, out int known);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int shim_is_pc_type(string name, out int known);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int shim_find_option(string name, out byte* value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int shim_has_prefix(string prefix, out int found);

    [LibraryImport(Library)]
    public static partial int shim_unused_option(int index, out byte* name);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int shim_register_stage(string name, out int stage);

    [LibraryImport(Library)]
    public static partial int shim_push_stage(int stage);

    [LibraryImport(Library)]
    public static partial int shim_pop_stage();

    [LibraryImport(Library)]
    public static partial int shim_vec_create(nint comm, int localSize, double* array, out nint vec);

    [LibraryImport(Library)]
    public static partial int shim_vec_touch(nint vec);

    [LibraryImport(Library)]
    public static partial int shim_mat_from_rows(
        nint comm, int rows, int localColumns, ReadOnlySpan<int> starts, ReadOnlySpan<long> columns, ReadOnlySpan<double> values,
        int blockSize, out nint mat);

    [LibraryImport(Library)]
    public static partial int shim_mat_shell(nint comm, int localSize, nint context, out nint mat);

    [LibraryImport(Library)]
    public static partial int shim_mat_mark_positive_definite(nint mat);

    [LibraryImport(Library)]
    public static partial int shim_pc_create(nint comm, out nint pc);

    [LibraryImport(Library)]
    public static partial int shim_pc_set_shell(nint pc, nint context);

    [LibraryImport(Library)]
    public static partial int shim_pc_set_coordinates(nint pc, int dimension, int points, ReadOnlySpan<double> coordinates);

    [LibraryImport(Library)]
    public static partial int shim_pc_set_interpolations(nint pc, int dimension, nint[]? raviartThomas, nint[]? nedelec);

    [LibraryImport(Library)]
    public static partial int shim_ksp_create(nint comm, out nint ksp);

    [LibraryImport(Library)]
    public static partial int shim_ksp_use_natural_norm(nint ksp);

    [LibraryImport(Library)]
    public static partial int shim_ksp_set_tolerances(nint ksp, double relative, int maxIterations);

    [LibraryImport(Library)]
    public static partial int shim_ksp_set_convergence_test(nint ksp, nint context);

    [LibraryImport(Library)]
    public static partial int shim_ksp_iterations(nint ksp, out int iterations);

    // PETSc and hypre, whose symbols the loader finds through the shim.
    [LibraryImport(Library)]
    public static partial int PetscFinalize();

    [LibraryImport(Library)]
    public static partial int PetscObjectDestroy(ref nint handle);

    [LibraryImport(Library)]
    public static partial int PetscObjectGetType(nint handle, out byte* type);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscOptionsSetValue(nint options, string name, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PetscOptionsClearValue(nint options, string name);

    [LibraryImport(Library)]
    public static partial int MatMult(nint mat, nint input, nint output);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PCSetOptionsPrefix(nint pc, string prefix);

    [LibraryImport(Library)]
    public static partial int PCSetOperators(nint pc, nint mat, nint preconditioning);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PCSetType(nint pc, string type);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PCHYPRESetType(nint pc, string type);

    [LibraryImport(Library)]
    public static partial int PCHYPRESetDiscreteGradient(nint pc, nint gradient);

    [LibraryImport(Library)]
    public static partial int PCHYPRESetDiscreteCurl(nint pc, nint curl);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int PCFactorSetMatSolverType(nint pc, string package);

    [LibraryImport(Library)]
    public static partial int PCSetFromOptions(nint pc);

    [LibraryImport(Library)]
    public static partial int PCSetUp(nint pc);

    [LibraryImport(Library)]
    public static partial int PCApply(nint pc, nint input, nint output);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int KSPSetType(nint ksp, string type);

    [LibraryImport(Library)]
    public static partial int KSPGetPC(nint ksp, out nint pc);

    [LibraryImport(Library)]
    public static partial int KSPSetOperators(nint ksp, nint mat, nint preconditioning);

    [LibraryImport(Library)]
    public static partial int KSPSetFromOptions(nint ksp);

    [LibraryImport(Library)]
    public static partial int KSPSetUp(nint ksp);

    [LibraryImport(Library)]
    public static partial int KSPSolve(nint ksp, nint rhs, nint solution);

    [LibraryImport(Library)]
    public static partial int KSPGetConvergedReason(nint ksp, out int reason);

    [LibraryImport(Library)]
    public static partial int KSPGetConvergedReasonString(nint ksp, out byte* text);

    [LibraryImport(Library)]
    public static partial int HYPRE_ClearAllErrors();
}
