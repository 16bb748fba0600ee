#!/bin/bash
# Runs one case as a chain of jobs, each going on where the one before stopped.
#
#     sbatch --ntasks=256 --time=12:00:00 chain.sbatch CONFIG OUTPUT-DIRECTORY [dg2d's options]
#
# DG2D       the program (dg2d)
# LAUNCHER   what starts the ranks (mpirun; srun where MPI is built for it)
# MOST_JOBS  the longest that the chain may get (20)
#
# End a chain with `scancel --name=dg2d`, or whatever --job-name it was given.
#SBATCH --job-name=dg2d
#SBATCH --output=%x-%j.log
#SBATCH --no-requeue
set -euo pipefail

if (($# < 2)); then
    echo "usage: sbatch [sbatch's options] chain.sbatch CONFIG OUTPUT-DIRECTORY [options]" >&2
    exit 2
fi
config=$1 directory=$2
jobs=${MOST_JOBS:-20}
read -ra launcher <<<"${LAUNCHER:-mpirun}"

about() { squeue --noheader --jobs="$SLURM_JOB_ID" --format="$1"; }

# The next job is queued first, so that the chain also outlives a kill or a node that fails.
next=
if ((jobs > 1)); then
    next=$(MOST_JOBS=$((jobs - 1)) sbatch --parsable --dependency="afterany:$SLURM_JOB_ID" \
        --job-name="$SLURM_JOB_NAME" --partition="$SLURM_JOB_PARTITION" --time="$(about %l)" \
        --nodes="$SLURM_JOB_NUM_NODES" --ntasks="${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}" \
        ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} \
        ${SLURM_JOB_QOS:+"--qos=$SLURM_JOB_QOS"} \
        ${SLURM_MEM_PER_NODE:+"--mem=$SLURM_MEM_PER_NODE"} \
        ${SLURM_MEM_PER_CPU:+"--mem-per-cpu=$SLURM_MEM_PER_CPU"} "$0" "$@")
fi

# dg2d counts from its own start, so leave a little for the launcher.
limit=()
if end=$(date -d "$(SLURM_TIME_FORMAT=standard about %e)" +%s 2>/dev/null); then
    left=$((end - $(date +%s) - 10))
    ((left > 0)) || left=1
    printf -v clock '%02d:%02d:%02d' $((left / 3600)) $((left / 60 % 60)) $((left % 60))
    limit=(--set "checkpoint.wall-time=$clock")
fi

code=0
"${launcher[@]}" "${DG2D:-dg2d}" "$config" --set "output.directory=$directory" "${limit[@]}" \
    "${@:3}" --restart || code=$?

# Another job helps after a clean stop or a kill, and not once the run has finished or failed.
if ((code > 128)) || { ((code == 0)) && grep -q '"status": "stopped"' "$directory/summary.json"; }; then
    echo "The run is not finished; the next job is ${next:-not queued: MOST_JOBS is reached}"
elif [[ -n $next ]]; then
    scancel "${next%%;*}"
fi
exit "$code"
