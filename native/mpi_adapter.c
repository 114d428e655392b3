/*
 * MPI.NET calls Microsoft's MPI, whose handles and constants are fixed integers. This library exports the functions
 * that the project reaches under those names, translates the arguments, and calls the system's MPI.
 *
 * A handle that is not predefined crosses as its Fortran integer, which every MPI provides. The exported names equal
 * the real ones, so the library calls PMPI_* and must never be loaded with RTLD_GLOBAL.
 */
#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* mpi.h has declared the exported name with other types, so the function gets it from the assembler. */
#define ADAPT(name, parameters)                            \
    int adapt_##name parameters __asm__("MPI_" #name);     \
    int adapt_##name parameters

#define TRY(call)                    \
    do {                             \
        int code_ = (call);          \
        if (code_ != MPI_SUCCESS)    \
            return code_;            \
    } while (0)

enum {
    NET_COMM_WORLD = 0x44000000,
    NET_COMM_SELF = 0x44000001,
    NET_COMM_NULL = 0x04000000,
    NET_DATATYPE_NULL = 0x0c000000,
    NET_REQUEST_NULL = 0x2c000000,
    NET_ERRORS_RETURN = 0x54000001,
    NET_ANY_SOURCE = -2,
    NET_ANY_TAG = -1,
    NET_UNDEFINED = -32766,
    NET_GRAPH = 1,
    NET_CART = 2,
    NET_ERR_OTHER = 15,
    NET_MAX_ERROR_STRING = 512,
};

/* MPI.NET reads only the last three fields, which leaves the first two for the length in bytes. */
typedef struct {
    uint32_t bytes_low, bytes_high;
    int source, tag, error;
} NetStatus;

static MPI_Comm to_comm(int handle)
{
    switch (handle) {
    case NET_COMM_WORLD: return MPI_COMM_WORLD;
    case NET_COMM_SELF: return MPI_COMM_SELF;
    case NET_COMM_NULL: return MPI_COMM_NULL;
    default: return PMPI_Comm_f2c(handle);
    }
}

static int from_comm(MPI_Comm comm) { return comm == MPI_COMM_NULL ? NET_COMM_NULL : PMPI_Comm_c2f(comm); }

static MPI_Datatype to_type(int handle)
{
    switch (handle) {
    case 0x4c00010d: return MPI_BYTE;
    case 0x4c000118: return MPI_SIGNED_CHAR;
    case 0x4c000102: return MPI_UNSIGNED_CHAR;
    case 0x4c000203: return MPI_SHORT;
    case 0x4c000204: return MPI_UNSIGNED_SHORT;
    case 0x4c00020e: return MPI_UINT16_T; /* MPI_WCHAR, which is .NET's char */
    case 0x4c000405: return MPI_INT;
    case 0x4c000406: return MPI_UNSIGNED;
    case 0x4c000407: return MPI_LONG;
    case 0x4c000408: return MPI_UNSIGNED_LONG;
    case 0x4c000809: return MPI_LONG_LONG;
    case 0x4c000819: return MPI_UNSIGNED_LONG_LONG;
    case 0x4c00040a: return MPI_FLOAT;
    case 0x4c00080b: return MPI_DOUBLE;
    default: return handle >> 24 == 0x4c ? MPI_DATATYPE_NULL : PMPI_Type_f2c(handle);
    }
}

static MPI_Op to_op(int handle)
{
    switch (handle) {
    case 0x58000001: return MPI_MAX;
    case 0x58000002: return MPI_MIN;
    case 0x58000003: return MPI_SUM;
    default: return MPI_OP_NULL;
    }
}

static int to_source(int source) { return source == NET_ANY_SOURCE ? MPI_ANY_SOURCE : source; }

static int to_tag(int tag) { return tag == NET_ANY_TAG ? MPI_ANY_TAG : tag; }

/* Life of the library */

ADAPT(Init_thread, (int *argc, char ***argv, int required, int *provided))
{
    const int levels[] = {MPI_THREAD_SINGLE, MPI_THREAD_FUNNELED, MPI_THREAD_SERIALIZED, MPI_THREAD_MULTIPLE};
    int level;

    /* MPI.NET does not terminate the strings of argv, and no MPI needs them. */
    (void)argc;
    (void)argv;
    TRY(PMPI_Init_thread(NULL, NULL, levels[required], &level));
    for (*provided = 3; *provided > 0 && levels[*provided] > level;)
        --*provided;
    return MPI_SUCCESS;
}

ADAPT(Initialized, (int *flag)) { return PMPI_Initialized(flag); }

ADAPT(Finalize, (void)) { return PMPI_Finalize(); }

ADAPT(Finalized, (int *flag)) { return PMPI_Finalized(flag); }

ADAPT(Abort, (int comm, int exit_code)) { return PMPI_Abort(to_comm(comm), exit_code); }

/* Not one of MPI.NET's imports. */
int adapter_library_version(char *text, int capacity)
{
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;

    TRY(PMPI_Get_library_version(version, &length));
    snprintf(text, (size_t)capacity, "%.*s", length, version);
    return MPI_SUCCESS;
}

/* Errors */

ADAPT(Errhandler_set, (int comm, int handler))
{
    return PMPI_Comm_set_errhandler(to_comm(comm), handler == NET_ERRORS_RETURN ? MPI_ERRORS_RETURN : MPI_ERRORS_ARE_FATAL);
}

/* The class only picks the type of MPI.NET's exception; the text tells the cause. */
ADAPT(Error_class, (int code, int *error_class))
{
    *error_class = code == MPI_SUCCESS ? 0 : NET_ERR_OTHER;
    return MPI_SUCCESS;
}

ADAPT(Error_string, (int code, char *text, int *length))
{
    char message[MPI_MAX_ERROR_STRING];

    TRY(PMPI_Error_string(code, message, length));
    if (*length > NET_MAX_ERROR_STRING)
        *length = NET_MAX_ERROR_STRING;
    memcpy(text, message, (size_t)*length);
    return MPI_SUCCESS;
}

/* MPI.NET overlooks some return codes, so the cause is printed too. */
int adapter_refuse(const char *name)
{
    fprintf(stderr, "LsFemMpi's adapter for MPI.NET does not provide %s.\n", name);
    return MPI_ERR_UNSUPPORTED_OPERATION;
}

/* Communicators */

ADAPT(Comm_rank, (int comm, int *rank)) { return PMPI_Comm_rank(to_comm(comm), rank); }

ADAPT(Comm_size, (int comm, int *size)) { return PMPI_Comm_size(to_comm(comm), size); }

ADAPT(Comm_test_inter, (int comm, int *flag)) { return PMPI_Comm_test_inter(to_comm(comm), flag); }

ADAPT(Topo_test, (int comm, int *topology))
{
    int kind;

    TRY(PMPI_Topo_test(to_comm(comm), &kind));
    *topology = kind == MPI_CART ? NET_CART : kind == MPI_GRAPH ? NET_GRAPH : NET_UNDEFINED;
    return MPI_SUCCESS;
}

ADAPT(Comm_dup, (int comm, int *copy))
{
    MPI_Comm made;

    TRY(PMPI_Comm_dup(to_comm(comm), &made));
    *copy = from_comm(made);
    return MPI_SUCCESS;
}

ADAPT(Comm_split, (int comm, int colour, int key, int *part))
{
    MPI_Comm made;

    TRY(PMPI_Comm_split(to_comm(comm), colour == NET_UNDEFINED ? MPI_UNDEFINED : colour, key, &made));
    *part = from_comm(made);
    return MPI_SUCCESS;
}

ADAPT(Comm_free, (int *comm))
{
    MPI_Comm freed = to_comm(*comm);

    *comm = NET_COMM_NULL;
    return PMPI_Comm_free(&freed);
}

/* Datatypes */

ADAPT(Type_contiguous, (int count, int element, int *type))
{
    MPI_Datatype made;

    TRY(PMPI_Type_contiguous(count, to_type(element), &made));
    *type = PMPI_Type_c2f(made);
    return MPI_SUCCESS;
}

ADAPT(Type_commit, (int *type))
{
    MPI_Datatype committed = to_type(*type);

    return PMPI_Type_commit(&committed);
}

ADAPT(Type_free, (int *type))
{
    MPI_Datatype freed = to_type(*type);

    *type = NET_DATATYPE_NULL;
    return PMPI_Type_free(&freed);
}

/* MPI.NET's generic layer asks for this to match the predefined types with .NET's. */
ADAPT(Type_extent, (int type, intptr_t *extent))
{
    MPI_Aint lower, length;

    TRY(PMPI_Type_get_extent(to_type(type), &lower, &length));
    *extent = (intptr_t)length;
    return MPI_SUCCESS;
}

/* Point to point */

static int from_status(const MPI_Status *status, NetStatus *result)
{
    MPI_Count bytes;

    TRY(PMPI_Get_elements_x(status, MPI_BYTE, &bytes));
    *result = (NetStatus){(uint32_t)bytes, (uint32_t)((uint64_t)bytes >> 32), status->MPI_SOURCE, status->MPI_TAG, 0};
    return MPI_SUCCESS;
}

ADAPT(Isend, (const void *buffer, int count, int type, int target, int tag, int comm, int *request))
{
    MPI_Request started;

    TRY(PMPI_Isend(buffer, count, to_type(type), target, tag, to_comm(comm), &started));
    *request = PMPI_Request_c2f(started);
    return MPI_SUCCESS;
}

ADAPT(Irecv, (void *buffer, int count, int type, int source, int tag, int comm, int *request))
{
    MPI_Request started;

    TRY(PMPI_Irecv(buffer, count, to_type(type), to_source(source), to_tag(tag), to_comm(comm), &started));
    *request = PMPI_Request_c2f(started);
    return MPI_SUCCESS;
}

ADAPT(Wait, (int *request, NetStatus *result))
{
    MPI_Request awaited = *request == NET_REQUEST_NULL ? MPI_REQUEST_NULL : PMPI_Request_f2c(*request);
    MPI_Status status;

    /* Waiting for a send may leave the status as it is. */
    memset(&status, 0, sizeof status);
    *request = NET_REQUEST_NULL;
    TRY(PMPI_Wait(&awaited, &status));
    return from_status(&status, result);
}

ADAPT(Probe, (int source, int tag, int comm, NetStatus *result))
{
    MPI_Status status;

    TRY(PMPI_Probe(to_source(source), to_tag(tag), to_comm(comm), &status));
    return from_status(&status, result);
}

ADAPT(Get_count, (const NetStatus *status, int type, int *count))
{
    uint64_t bytes = (uint64_t)status->bytes_high << 32 | status->bytes_low;
    int size;

    TRY(PMPI_Type_size(to_type(type), &size));
    *count = bytes % (uint64_t)size == 0 ? (int)(bytes / (uint64_t)size) : NET_UNDEFINED;
    return MPI_SUCCESS;
}

/* Collectives */

ADAPT(Barrier, (int comm)) { return PMPI_Barrier(to_comm(comm)); }

ADAPT(Bcast, (void *buffer, int count, int type, int root, int comm))
{
    return PMPI_Bcast(buffer, count, to_type(type), root, to_comm(comm));
}

/* MPI.NET has no MPI_IN_PLACE, so one buffer given twice stands for it. */
ADAPT(Allreduce, (const void *send, void *receive, int count, int type, int op, int comm))
{
    return PMPI_Allreduce(send == receive ? MPI_IN_PLACE : send, receive, count, to_type(type), to_op(op), to_comm(comm));
}

ADAPT(Exscan, (const void *send, void *receive, int count, int type, int op, int comm))
{
    return PMPI_Exscan(send, receive, count, to_type(type), to_op(op), to_comm(comm));
}

ADAPT(Reduce_scatter, (const void *send, void *receive, const int *counts, int type, int op, int comm))
{
    return PMPI_Reduce_scatter(send, receive, counts, to_type(type), to_op(op), to_comm(comm));
}

ADAPT(Allgather, (const void *send, int sent, int send_type, void *receive, int received, int receive_type, int comm))
{
    return PMPI_Allgather(send, sent, to_type(send_type), receive, received, to_type(receive_type), to_comm(comm));
}

ADAPT(Allgatherv, (const void *send, int sent, int send_type, void *receive, const int *counts, const int *starts,
                   int receive_type, int comm))
{
    return PMPI_Allgatherv(send, sent, to_type(send_type), receive, counts, starts, to_type(receive_type), to_comm(comm));
}
