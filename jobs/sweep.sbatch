#!/usr/bin/env bash
# A parameter sweep as a job array: task N sets KEY to the Nth value, and writes to FOLDER/N.
#
#   jobs/submit sweep results/sweep parameters.lambda 1 10 100 -- -n 16 -t 30 -- cook
#
# Its own arguments are FOLDER KEY VALUE... -- ARGUMENTS OF 'LsFemMpi run'.
#
#SBATCH --job-name=lsfem-sweep
#SBATCH --ntasks=1
# shellcheck source=jobs/common.sh
source "${LSFEM_JOBS:?Submit this with jobs/submit}/common.sh"

folder=$1 key=$2
shift 2
value=${!SLURM_ARRAY_TASK_ID}
while [[ $1 != -- ]]; do
    shift
done
shift

echo "$key = $value"
launch run --output "$folder/$SLURM_ARRAY_TASK_ID" --set "$key=$value" "$@"
