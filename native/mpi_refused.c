/*
 * MPI.NET's other imports. A name that the adapter lacked would be found in the system's MPI, which would take MPI.NET's
 * integers for pointers and crash. To support one of these, move it to mpi_adapter.c.
 */
int adapter_refuse(const char *name);

#define REFUSE(name) \
    int MPI_##name(void) { return adapter_refuse("MPI_" #name); }

REFUSE(Address) REFUSE(Alloc_mem) REFUSE(Alltoall) REFUSE(Alltoallv) REFUSE(Alltoallw) REFUSE(Attr_delete) REFUSE(Attr_get)
REFUSE(Attr_put) REFUSE(Cancel) REFUSE(Cart_coords) REFUSE(Cart_create) REFUSE(Cart_get) REFUSE(Cart_map) REFUSE(Cart_rank)
REFUSE(Cart_shift) REFUSE(Cart_sub) REFUSE(Cartdim_get) REFUSE(Comm_compare) REFUSE(Comm_create) REFUSE(Comm_get_parent)
REFUSE(Comm_group) REFUSE(Comm_remote_group) REFUSE(Comm_remote_size) REFUSE(Comm_spawn) REFUSE(Comm_spawn_multiple)
REFUSE(Dims_create) REFUSE(Errhandler_create) REFUSE(Errhandler_free) REFUSE(Errhandler_get) REFUSE(Free_mem) REFUSE(Gather)
REFUSE(Gatherv) REFUSE(Get_processor_name) REFUSE(Graph_create) REFUSE(Graph_get) REFUSE(Graph_map) REFUSE(Graph_neighbors)
REFUSE(Graph_neighbors_count) REFUSE(Graphdims_get) REFUSE(Group_compare) REFUSE(Group_difference) REFUSE(Group_excl)
REFUSE(Group_free) REFUSE(Group_incl) REFUSE(Group_intersection) REFUSE(Group_range_excl) REFUSE(Group_range_incl)
REFUSE(Group_rank) REFUSE(Group_size) REFUSE(Group_translate_ranks) REFUSE(Group_union) REFUSE(Init) REFUSE(Intercomm_create)
REFUSE(Intercomm_merge) REFUSE(Iprobe) REFUSE(Keyval_create) REFUSE(Keyval_free) REFUSE(Op_create) REFUSE(Op_free)
REFUSE(Pack) REFUSE(Pack_size) REFUSE(Query_thread) REFUSE(Recv) REFUSE(Reduce) REFUSE(Request_free) REFUSE(Scan)
REFUSE(Scatter) REFUSE(Scatterv) REFUSE(Send) REFUSE(Sendrecv) REFUSE(Test) REFUSE(Test_cancelled) REFUSE(Testall)
REFUSE(Testany) REFUSE(Testsome) REFUSE(Type_hindexed) REFUSE(Type_hvector) REFUSE(Type_indexed) REFUSE(Type_size)
REFUSE(Type_struct) REFUSE(Type_vector) REFUSE(Unpack) REFUSE(Waitall) REFUSE(Waitany) REFUSE(Waitsome)
