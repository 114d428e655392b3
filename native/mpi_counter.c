/*
 * Counts what PETSc and hypre send, through MPI's profiling interface. Loaded with RTLD_GLOBAL before MPI itself, this
 * library takes their calls and passes them on. Fortran code, such as MUMPS, goes straight to PMPI and is not seen.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    MPI_Request request;
    int64_t bytes;
} PersistentSend;

static int64_t messages, bytes, collectives;
static void *persistent_sends;

/* Returns 0 if the calls go elsewhere: to a profiler, or to an MPI that was loaded earlier. */
int counter_read(int64_t *counts)
{
    Dl_info own, first;

    counts[0] = messages;
    counts[1] = bytes;
    counts[2] = collectives;
    return dladdr(&messages, &own) && dladdr(dlsym(RTLD_DEFAULT, "MPI_Isend"), &first) && own.dli_fbase == first.dli_fbase;
}

/* Negative for a message that does not leave the rank. */
static int64_t length_of(int count, MPI_Datatype type, int target, MPI_Comm comm)
{
    int rank, size;

    PMPI_Comm_rank(comm, &rank);
    PMPI_Type_size(type, &size);
    return target == rank || target == MPI_PROC_NULL ? -1 : (int64_t)count * size;
}

static void count_message(int64_t length)
{
    if (length >= 0) {
        messages++;
        bytes += length;
    }
}

static void count_collective(MPI_Comm comm)
{
    int size;

    PMPI_Comm_size(comm, &size);
    collectives += size > 1;
}

/* From one rank to another */

#define MESSAGE const void *buffer, int count, MPI_Datatype type, int target, int tag, MPI_Comm comm

int MPI_Send(MESSAGE)
{
    count_message(length_of(count, type, target, comm));
    return PMPI_Send(buffer, count, type, target, tag, comm);
}

#define IMMEDIATE(name)                                                   \
    int MPI_##name(MESSAGE, MPI_Request *request)                         \
    {                                                                     \
        count_message(length_of(count, type, target, comm));              \
        return PMPI_##name(buffer, count, type, target, tag, comm, request); \
    }

IMMEDIATE(Isend) IMMEDIATE(Issend) IMMEDIATE(Irsend)

static int by_request(const void *first, const void *second) { return memcmp(first, second, sizeof(MPI_Request)); }

static PersistentSend *find_send(const MPI_Request *request)
{
    PersistentSend **node = tfind(request, &persistent_sends, by_request);

    return node ? *node : NULL;
}

int MPI_Send_init(MESSAGE, MPI_Request *request)
{
    int code = PMPI_Send_init(buffer, count, type, target, tag, comm, request);
    PersistentSend *send = code == MPI_SUCCESS ? malloc(sizeof *send) : NULL;

    if (send) {
        *send = (PersistentSend){*request, length_of(count, type, target, comm)};
        tsearch(send, &persistent_sends, by_request);
    }
    return code;
}

static void count_start(const MPI_Request *request)
{
    const PersistentSend *send = find_send(request);

    if (send)
        count_message(send->bytes);
}

int MPI_Start(MPI_Request *request)
{
    count_start(request);
    return PMPI_Start(request);
}

int MPI_Startall(int count, MPI_Request requests[])
{
    for (int i = 0; i < count; i++)
        count_start(&requests[i]);
    return PMPI_Startall(count, requests);
}

int MPI_Request_free(MPI_Request *request)
{
    PersistentSend *send = find_send(request);

    if (send) {
        tdelete(send, &persistent_sends, by_request);
        free(send);
    }
    return PMPI_Request_free(request);
}

/* Among all ranks. How many messages one of these takes is MPI's own choice, so the calls are counted. */

#define COLLECTIVE(name, parameters, arguments) \
    int MPI_##name parameters                   \
    {                                           \
        count_collective(comm);                 \
        return PMPI_##name arguments;           \
    }

#define REDUCTION const void *in, void *out, int count, MPI_Datatype type, MPI_Op op
#define SENT const void *in, int sent, MPI_Datatype in_type
#define SENT_EACH const void *in, const int sent[], const int in_starts[], MPI_Datatype in_type
#define TAKEN void *out, int taken, MPI_Datatype out_type
#define TAKEN_EACH void *out, const int taken[], const int out_starts[], MPI_Datatype out_type

COLLECTIVE(Barrier, (MPI_Comm comm), (comm))
COLLECTIVE(Ibarrier, (MPI_Comm comm, MPI_Request *request), (comm, request))
COLLECTIVE(Bcast, (void *data, int count, MPI_Datatype type, int root, MPI_Comm comm), (data, count, type, root, comm))
COLLECTIVE(Allreduce, (REDUCTION, MPI_Comm comm), (in, out, count, type, op, comm))
COLLECTIVE(Iallreduce, (REDUCTION, MPI_Comm comm, MPI_Request *request), (in, out, count, type, op, comm, request))
COLLECTIVE(Reduce, (REDUCTION, int root, MPI_Comm comm), (in, out, count, type, op, root, comm))
COLLECTIVE(Reduce_scatter_block, (REDUCTION, MPI_Comm comm), (in, out, count, type, op, comm))
COLLECTIVE(Scan, (REDUCTION, MPI_Comm comm), (in, out, count, type, op, comm))
COLLECTIVE(Exscan, (REDUCTION, MPI_Comm comm), (in, out, count, type, op, comm))
COLLECTIVE(Allgather, (SENT, TAKEN, MPI_Comm comm), (in, sent, in_type, out, taken, out_type, comm))
COLLECTIVE(Alltoall, (SENT, TAKEN, MPI_Comm comm), (in, sent, in_type, out, taken, out_type, comm))
COLLECTIVE(Gather, (SENT, TAKEN, int root, MPI_Comm comm), (in, sent, in_type, out, taken, out_type, root, comm))
COLLECTIVE(Scatter, (SENT, TAKEN, int root, MPI_Comm comm), (in, sent, in_type, out, taken, out_type, root, comm))
COLLECTIVE(Allgatherv, (SENT, TAKEN_EACH, MPI_Comm comm), (in, sent, in_type, out, taken, out_starts, out_type, comm))
COLLECTIVE(Gatherv, (SENT, TAKEN_EACH, int root, MPI_Comm comm),
           (in, sent, in_type, out, taken, out_starts, out_type, root, comm))
COLLECTIVE(Scatterv, (SENT_EACH, TAKEN, int root, MPI_Comm comm),
           (in, sent, in_starts, in_type, out, taken, out_type, root, comm))
COLLECTIVE(Alltoallv, (SENT_EACH, TAKEN_EACH, MPI_Comm comm),
           (in, sent, in_starts, in_type, out, taken, out_starts, out_type, comm))
