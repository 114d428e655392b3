# shellcheck shell=bash
# Everything that differs from one cluster to the next. Edit it once; a variable that is set when you submit wins.

# Where jobs run, and who pays. Empty leaves it to Slurm.
: "${LSFEM_PARTITION:=}"
: "${LSFEM_ACCOUNT:=}"

# The modules with which the program was built, as in "gcc openmpi petsc metis".
: "${LSFEM_MODULES:=}"

# What starts the ranks: "srun --mpi=pmix" or "mpiexec".
: "${LSFEM_LAUNCHER:=srun --mpi=pmix}"

# The program, on a file system that the nodes see.
: "${LSFEM_PROGRAM:=$LSFEM_JOBS/../build/bin/LsFemMpi}"

# A long run gives up after this many requeues.
: "${LSFEM_MOST_REQUEUES:=50}"
