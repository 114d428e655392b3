#!/usr/bin/env bash
# One run. The arguments are those of 'LsFemMpi run'.
#
#   jobs/submit run -n 64 -t 1:00:00 -- problem.toml --set order=3
#
#SBATCH --job-name=lsfem
#SBATCH --ntasks=1
# shellcheck source=jobs/common.sh
source "${LSFEM_JOBS:?Submit this with jobs/submit}/common.sh"

launch run "$@"
