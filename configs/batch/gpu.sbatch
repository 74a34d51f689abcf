#!/bin/bash
# One GPU. After a time limit, submit it again: finished blocks are kept.
#
#   sbatch gpu.sbatch CONFIG [OPTION...]
#
#SBATCH --job-name=sunmesh
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --gres=gpu:1
#SBATCH --mem=8G
#SBATCH --time=00:30:00
#SBATCH --requeue
set -euo pipefail

# With `cuda`, a node without a working GPU is an error instead of a slow run.
exec "${SUNMESH:-sunmesh}" run "$@" --backend cuda --resume
