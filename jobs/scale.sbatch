#!/usr/bin/env bash
# One run of a scaling study, on this job's tasks. The arguments are those of 'LsFemMpi scale'.
# These submit one for each rank count, and then collect.sbatch:
#
#   jobs/submit strong 16,32,64,128 results/strong -t 30 -- heat-cube --set mesh.divisions=64
#   jobs/submit weak 8,64,512 results/weak -t 30 -- heat-cube --set mesh.divisions=32
#
#SBATCH --job-name=lsfem-scale
# shellcheck source=jobs/common.sh
source "${LSFEM_JOBS:?Submit this with jobs/submit}/common.sh"

"$LSFEM_PROGRAM" scale --launcher "$LSFEM_LAUNCHER" --only "$SLURM_NTASKS" "$@"
