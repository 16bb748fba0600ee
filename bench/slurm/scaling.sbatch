#!/bin/bash
#SBATCH --job-name=dg2d-scaling
#SBATCH --ntasks=64
#SBATCH --time=00:30:00
#
# Scaling on 1, 2, 4, ... ranks, up to the job's tasks. From the top folder, after `make`:
#
#     sbatch --ntasks=256 bench/slurm/scaling.sbatch [options of bench/scaling.py]
#
# LAUNCHER="mpirun -n" is for an MPI that srun cannot start.
set -eu
ranks=()
for ((n = 1; n <= SLURM_NTASKS; n *= 2)); do ranks+=("$n"); done
exec "${PYTHON:-python3}" bench/scaling.py --launcher "${LAUNCHER:-srun -n}" "$@" "${ranks[@]}"
