# shellcheck shell=bash
# What every job does first. Slurm runs a copy of a job's script, so `submit` tells it this folder in LSFEM_JOBS.
set -euo pipefail
# shellcheck source=jobs/site.sh
source "$LSFEM_JOBS/site.sh"

read -ra modules <<<"$LSFEM_MODULES"
if ((${#modules[@]})); then
    # The module command uses variables that it has not set.
    set +u
    module load "${modules[@]}"
    set -u
fi

# Runs LsFemMpi with these arguments on all of the job's tasks.
launch() {
    local launcher
    read -ra launcher <<<"$LSFEM_LAUNCHER"
    "${launcher[@]}" -n "$SLURM_NTASKS" "$LSFEM_PROGRAM" "$@"
}
