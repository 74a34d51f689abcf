#!/bin/bash
# Several nodes, with MPI. The output folder must be on a file system that they all see.
# After a time limit, submit it again: finished blocks are kept.
#
#   sbatch nodes.sbatch CONFIG [OPTION...]
#   sbatch --ntasks-per-node=4 --gpus-per-task=1 nodes.sbatch CONFIG    # a GPU for each rank
#
#SBATCH --job-name=sunmesh
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem=8G
#SBATCH --time=01:00:00
#SBATCH --requeue
set -euo pipefail

# A job that is submitted from within `srun --pty` inherits the CPU binding of that shell.
unset "${!SLURM_CPU_BIND@}"

# Some releases of srun do not inherit --cpus-per-task. `srun --mpi=list` shows a site's MPI types.
exec srun --mpi="${SLURM_MPI_TYPE:-pmix}" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
  --kill-on-bad-exit "${SUNMESH:-sunmesh}" run "$@" --resume
