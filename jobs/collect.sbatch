#!/usr/bin/env bash
# Makes the table, the CSV files and the plots of the scaling study in a folder.
#
#SBATCH --job-name=lsfem-collect
#SBATCH --ntasks=1
#SBATCH --time=5
# shellcheck source=jobs/common.sh
source "${LSFEM_JOBS:?Submit this with jobs/submit}/common.sh"

"$LSFEM_PROGRAM" scale --collect "$1"
