/* METIS with int arguments, whichever width its idx_t has. */
#define _POSIX_C_SOURCE 200809L

#include <metis.h>
#include <signal.h>
#include <stdlib.h>

static idx_t *widen(const int *values, size_t count, idx_t *target)
{
    for (size_t i = 0; i < count; i++)
        target[i] = values[i];
    return target + count;
}

/* Returns METIS's status. The tolerance is the imbalance allowed, in thousandths. */
int shim_partition(int vertices, const int *starts, const int *adjacency, const int *vertex_weights, const int *edge_weights,
                   int parts, int bisect, int tolerance, int *owners)
{
    size_t n = (size_t)vertices, edges = (size_t)starts[vertices];
    idx_t vertex_count = vertices, part_count = parts, constraints = 1, cut, options[METIS_NOPTIONS];
    struct sigaction on_terminate, on_abort;

    idx_t *xadj = malloc((3 * n + 1 + 2 * edges) * sizeof(idx_t));
    if (!xadj)
        return METIS_ERROR_MEMORY;
    idx_t *adjncy = widen(starts, n + 1, xadj);
    idx_t *vwgt = widen(adjacency, edges, adjncy);
    idx_t *adjwgt = widen(vertex_weights, n, vwgt);
    idx_t *part = widen(edge_weights, edges, adjwgt);

    int status = METIS_SetDefaultOptions(options);
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_UFACTOR] = tolerance;

    /* METIS borrows two signals, and puts their handlers back without the flags that .NET's depend on. */
    if (sigaction(SIGTERM, NULL, &on_terminate) || sigaction(SIGABRT, NULL, &on_abort))
        status = METIS_ERROR;
    if (status == METIS_OK) {
        status = (bisect ? METIS_PartGraphRecursive : METIS_PartGraphKway)(&vertex_count, &constraints, xadj, adjncy, vwgt, NULL,
                                                                           adjwgt, &part_count, NULL, NULL, options, &cut, part);
        if (sigaction(SIGTERM, &on_terminate, NULL) || sigaction(SIGABRT, &on_abort, NULL))
            status = METIS_ERROR;
    }

    for (size_t i = 0; status == METIS_OK && i < n; i++)
        owners[i] = (int)part[i];
    free(xadj);
    return status;
}
