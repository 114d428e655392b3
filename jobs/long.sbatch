#!/usr/bin/env bash
# A run that outlasts its time limit. It stops shortly before, with a checkpoint, and puts itself back into the queue.
#
#   jobs/submit long -n 512 -t 4:00:00 -- problem.toml --output results/large
#
#SBATCH --job-name=lsfem-long
#SBATCH --ntasks=1
#SBATCH --requeue
#SBATCH --open-mode=append
# shellcheck source=jobs/common.sh
source "${LSFEM_JOBS:?Submit this with jobs/submit}/common.sh"

status=0
launch run --resume "$@" || status=$?
((status == 75)) || exit "$status"

# A cancelled job's run also ends with 75, if it is quick enough.
[[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T) == RUNNING ]] || exit "$status"
if ((${SLURM_RESTART_COUNT:-0} >= LSFEM_MOST_REQUEUES)); then
    echo "Not requeued again after $LSFEM_MOST_REQUEUES times. Submit the same job to go on." >&2
    exit "$status"
fi
scontrol requeue "$SLURM_JOB_ID"
