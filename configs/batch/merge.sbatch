#!/bin/bash
# Joins the shards of a job array into maps.
#
#   sbatch merge.sbatch DIR
#
#SBATCH --job-name=sunmesh-merge
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=8G
#SBATCH --time=00:30:00
set -euo pipefail

exec "${SUNMESH:-sunmesh}" merge "$@"
