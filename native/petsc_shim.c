/*
 * What C# cannot call in PETSc directly: macros, and whatever takes a PetscInt, a PetscBool or an MPI_Comm, whose sizes
 * depend on how PETSc and MPI were built. Here local sizes are int, global indices are int64_t, and a communicator is
 * its Fortran handle. All other calls reach PETSc through this library's dependency on it.
 */
#include <petsc/private/petscimpl.h>
#include <petscksp.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#if !PETSC_VERSION_GE(3, 18, 0)
#error "PETSc 3.18 or later is needed."
#endif
#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "PETSc must have real double-precision scalars (Debian: libpetsc-real-dev)."
#endif
#if !defined(PETSC_HAVE_HYPRE)
#error "PETSc must be configured with hypre."
#endif

/* A context is a handle to a C# delegate. Callbacks return nonzero if the delegate threw. */
typedef struct {
    int (*apply)(void *context, const double *input, double *output, int size);
    int (*judge)(void *context, int iteration, double norm, int *verdict);
    int (*release)(void *context);
} Callbacks;

enum { VERDICT_CONTINUE, VERDICT_CONVERGED, VERDICT_DIVERGED };

static Callbacks callbacks;
static char last_error[2048];

/* The library */

static PetscErrorCode record_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                   PetscErrorType type, const char *message, void *context)
{
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL)
        snprintf(last_error, sizeof last_error, "%s (in %s)", message ? message : "", function ? function : "PETSc");
    return code;
}

const char *shim_last_error(void) { return last_error; }

int shim_index_bits(void) { return 8 * (int)sizeof(PetscInt); }

const char *shim_version(void)
{
    static char version[32];

    snprintf(version, sizeof version, "%d.%d.%d", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
    return version;
}

int shim_initialize(int argc, char **argv, const Callbacks *given)
{
    callbacks = *given;
    PetscCall(PetscPushErrorHandler(record_error, NULL));
    return PetscInitialize(&argc, &argv, NULL, NULL);
}

int shim_is_ksp_type(const char *name, int *known)
{
    PetscErrorCode (*create)(KSP);

    PetscCall(KSPInitializePackage());
    PetscCall(PetscFunctionListFind(KSPList, name, &create));
    *known = create != NULL;
    return 0;
}

int shim_is_pc_type(const char *name, int *known)
{
    PetscErrorCode (*create)(PC);

    PetscCall(PCInitializePackage());
    PetscCall(PetscFunctionListFind(PCList, name, &create));
    *known = create != NULL;
    return 0;
}

/* The value is NULL for an option that is not set, and empty for one that is set without a value. */
int shim_find_option(const char *name, const char **value)
{
    PetscBool set;

    PetscCall(PetscOptionsFindPair(NULL, NULL, name, value, &set));
    *value = !set ? NULL : *value ? *value : "";
    return 0;
}

int shim_has_prefix(const char *prefix, int *found)
{
    char *all;

    PetscCall(PetscOptionsGetAll(NULL, &all));
    *found = 0;
    for (const char *at = strstr(all, prefix); at; at = strstr(at + 1, prefix))
        *found |= at == all || at[-1] == ' ';
    return PetscFree(all);
}

/* The name is NULL past the last unused option. */
int shim_unused_option(int index, const char **name)
{
    PetscInt count;
    char **names, **values;

    PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
    *name = index < count ? names[index] : NULL;
    return PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

int shim_register_stage(const char *name, PetscLogStage *stage)
{
    (void)name, (void)stage; /* Without logging, PETSc's macro drops them. */
    return PetscLogStageRegister(name, stage);
}

int shim_push_stage(PetscLogStage stage)
{
    (void)stage;
    return PetscLogStagePush(stage);
}

int shim_pop_stage(void) { return PetscLogStagePop(); }

/* Other objects may keep a PETSc object alive after its C# wrapper is gone, so what it needs must live as long as it. */
static PetscErrorCode attach(PetscObject owner, const char *name, void *pointer, PetscErrorCode (*release)(void *))
{
    PetscContainer container;

    PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
    PetscCall(PetscContainerSetPointer(container, pointer));
    PetscCall(PetscContainerSetUserDestroy(container, release));
    PetscCall(PetscObjectCompose(owner, name, (PetscObject)container));
    return PetscContainerDestroy(&container);
}

static PetscErrorCode release_context(void *context) { return callbacks.release(context); }

static PetscErrorCode release_memory(void *memory) { return PetscFree(memory); }

static PetscErrorCode global_size(MPI_Comm comm, int local, PetscInt *global)
{
    int64_t sum = local;

    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT64_T, MPI_SUM, comm));
    *global = (PetscInt)sum;
    PetscCheck(*global == sum, comm, PETSC_ERR_INT_OVERFLOW,
               "%lld unknowns are more than this PETSc's 32-bit indices can number. Build with a PETSc that has 64-bit indices "
               "(Debian: install libpetsc64-real-dev, then cmake -B build -DLSFEM_PETSC=PETSc64)",
               (long long)sum);
    return 0;
}

/* Vectors */

int shim_vec_create(intptr_t handle, int local, double *array, Vec *vec)
{
    MPI_Comm comm = MPI_Comm_f2c((MPI_Fint)handle);
    PetscInt global;
    int ranks;

    PetscCall(global_size(comm, local, &global));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    if (ranks == 1)
        return VecCreateSeqWithArray(comm, 1, local, array, vec);
    return VecCreateMPIWithArray(comm, 1, local, global, array, vec);
}

int shim_vec_touch(Vec vec) { return PetscObjectStateIncrease((PetscObject)vec); }

/* Matrices */

/* One block of a rank's rows in compressed form. Its arrays are a single allocation, which starts with the values. */
typedef struct {
    double *values;
    PetscInt *starts, *columns;
    PetscInt filled;
} Block;

static PetscErrorCode allocate_block(int rows, size_t entries, Block *block)
{
    PetscCall(PetscMalloc(entries * sizeof(double) + (rows + 1 + entries) * sizeof(PetscInt), &block->values));
    block->starts = (PetscInt *)(block->values + entries);
    block->columns = block->starts + rows + 1;
    block->starts[0] = block->filled = 0;
    return 0;
}

/*
 * PETSc keeps a rank's rows in two blocks: the columns that the rank owns, and the others. Its constructors from
 * compressed rows search for the place of each entry, so the blocks are filled here and handed over as they are.
 */
int shim_mat_from_rows(intptr_t handle, int rows, int local_columns, const int *starts, const int64_t *columns,
                       const double *values, int block_size, Mat *mat)
{
    MPI_Comm comm = MPI_Comm_f2c((MPI_Fint)handle);
    PetscInt global_rows, global_columns;
    int64_t width = local_columns, first, end;
    size_t entries = 0, own_entries = 0;
    Block own, other;
    int ranks;

    PetscCall(global_size(comm, rows, &global_rows));
    PetscCall(global_size(comm, local_columns, &global_columns));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCallMPI(MPI_Scan(&width, &end, 1, MPI_INT64_T, MPI_SUM, comm));
    first = end - width;

    for (int row = 0; row < rows; row++) {
        int64_t previous = -1;
        for (int k = starts[row]; k < starts[row + 1]; previous = columns[k++], entries++) {
            PetscCheck(previous < columns[k] && columns[k] < global_columns, PETSC_COMM_SELF, PETSC_ERR_ARG_OUTOFRANGE,
                       "Column %lld of local row %d is out of range or not in ascending order", (long long)columns[k], row);
            own_entries += first <= columns[k] && columns[k] < end;
        }
    }

    PetscCall(allocate_block(rows, own_entries, &own));
    PetscCall(allocate_block(rows, entries - own_entries, &other));
    for (int row = 0; row < rows; row++) {
        for (int k = starts[row]; k < starts[row + 1]; k++) {
            if (first <= columns[k] && columns[k] < end) {
                own.columns[own.filled] = (PetscInt)(columns[k] - first);
                own.values[own.filled++] = values[k];
            } else {
                other.columns[other.filled] = (PetscInt)columns[k];
                other.values[other.filled++] = values[k];
            }
        }
        own.starts[row + 1] = own.filled;
        other.starts[row + 1] = other.filled;
    }

    if (ranks == 1)
        PetscCall(MatCreateSeqAIJWithArrays(comm, rows, local_columns, own.starts, own.columns, own.values, mat));
    else
        PetscCall(MatCreateMPIAIJWithSplitArrays(comm, rows, local_columns, global_rows, global_columns, own.starts, own.columns,
                                                 own.values, other.starts, other.columns, other.values, mat));
    PetscCall(attach((PetscObject)*mat, "shim_own_block", own.values, release_memory));
    PetscCall(attach((PetscObject)*mat, "shim_other_block", other.values, release_memory));
    return block_size == 1 ? 0 : MatSetBlockSize(*mat, block_size);
}

static PetscErrorCode apply_map(void *context, Vec input, Vec output)
{
    const double *from;
    double *to;
    PetscInt size;
    int threw;

    PetscCall(VecGetLocalSize(input, &size));
    PetscCall(VecGetArrayRead(input, &from));
    PetscCall(VecGetArray(output, &to));
    threw = callbacks.apply(context, from, to, (int)size);
    PetscCall(VecRestoreArray(output, &to));
    PetscCall(VecRestoreArrayRead(input, &from));
    return threw ? PETSC_ERR_USER : 0;
}

static PetscErrorCode multiply_shell(Mat mat, Vec input, Vec output)
{
    void *context;

    PetscCall(MatShellGetContext(mat, &context));
    return apply_map(context, input, output);
}

int shim_mat_shell(intptr_t handle, int local, void *context, Mat *mat)
{
    MPI_Comm comm = MPI_Comm_f2c((MPI_Fint)handle);
    PetscInt global;

    PetscCall(global_size(comm, local, &global));
    PetscCall(MatCreateShell(comm, local, local, global, global, context, mat));
    PetscCall(attach((PetscObject)*mat, "shim_context", context, release_context));
    return MatShellSetOperation(*mat, MATOP_MULT, (void (*)(void))multiply_shell);
}

int shim_mat_mark_positive_definite(Mat mat) { return MatSetOption(mat, MAT_SPD, PETSC_TRUE); }

/* Preconditioners */

int shim_pc_create(intptr_t handle, PC *pc) { return PCCreate(MPI_Comm_f2c((MPI_Fint)handle), pc); }

static PetscErrorCode apply_shell(PC pc, Vec input, Vec output)
{
    void *context;

    PetscCall(PCShellGetContext(pc, &context));
    return apply_map(context, input, output);
}

int shim_pc_set_shell(PC pc, void *context)
{
    PetscCall(attach((PetscObject)pc, "shim_context", context, release_context));
    PetscCall(PCSetType(pc, PCSHELL));
    PetscCall(PCShellSetContext(pc, context));
    return PCShellSetApply(pc, apply_shell);
}

int shim_pc_set_coordinates(PC pc, int dimension, int points, double *coordinates)
{
    /* PETSc may refuse a null pointer even from a rank without points. */
    double none = 0;

    return PCSetCoordinates(pc, dimension, points, points > 0 ? coordinates : &none);
}

int shim_pc_set_interpolations(PC pc, int dimension, Mat *raviart_thomas, Mat *nedelec)
{
    return PCHYPRESetInterpolations(pc, dimension, NULL, raviart_thomas, NULL, nedelec);
}

/* Krylov solvers */

int shim_ksp_create(intptr_t handle, KSP *ksp) { return KSPCreate(MPI_Comm_f2c((MPI_Fint)handle), ksp); }

int shim_ksp_use_natural_norm(KSP ksp) { return KSPSetNormType(ksp, KSP_NORM_NATURAL); }

int shim_ksp_set_tolerances(KSP ksp, double relative, int max_iterations)
{
    return KSPSetTolerances(ksp, relative, PETSC_DEFAULT, PETSC_DEFAULT, max_iterations);
}

static PetscErrorCode test_convergence(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *context)
{
    int verdict;

    (void)ksp;
    if (PetscIsInfOrNanReal(norm)) {
        *reason = KSP_DIVERGED_NANORINF;
        return 0;
    }
    if (callbacks.judge(context, (int)iteration, norm, &verdict))
        return PETSC_ERR_USER;
    *reason = verdict == VERDICT_CONVERGED  ? KSP_CONVERGED_RTOL
              : verdict == VERDICT_DIVERGED ? KSP_DIVERGED_DTOL
                                            : KSP_CONVERGED_ITERATING;
    return 0;
}

int shim_ksp_set_convergence_test(KSP ksp, void *context)
{
    PetscCall(attach((PetscObject)ksp, "shim_context", context, release_context));
    return KSPSetConvergenceTest(ksp, test_convergence, context, NULL);
}

int shim_ksp_iterations(KSP ksp, int *iterations)
{
    PetscInt count;

    PetscCall(KSPGetIterationNumber(ksp, &count));
    *iterations = (int)count;
    return 0;
}
