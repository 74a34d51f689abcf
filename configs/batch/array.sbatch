#!/bin/bash
# One shard of a job array, without MPI. submit-array submits it together with its merge.
# To redo shards 2 and 5 of 8:
#
#   sbatch --array=2,5 array.sbatch 8 CONFIG [OPTION...]
#
#SBATCH --job-name=sunmesh-shard
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=8G
#SBATCH --time=01:00:00
#SBATCH --requeue
set -euo pipefail

shards=$1
shift
exec "${SUNMESH:-sunmesh}" run "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --resume
