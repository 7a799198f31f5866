#!/bin/bash
# Encloses the sets of a JSON Lines file on a Slurm cluster, one shard for each task of the array:
#
#   job=$(sbatch --parsable batch.sbatch sets.jsonl results.jsonl)
#   sbatch --dependency=afterany:$job --wrap "loewner batch sets.jsonl --merge -o results.jsonl"
#
# Further arguments go to `loewner batch`. The folder must be one that every node can see.
# After a time limit or a failure, submit it again, whole or with --array=3: each shard goes on
# where it stopped.

#SBATCH --job-name=loewner
#SBATCH --array=1-4
#SBATCH --cpus-per-task=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --output=loewner-%A-%a.log
#SBATCH --open-mode=append

set -euo pipefail
usage="usage: sbatch batch.sbatch INPUT OUTPUT [OPTIONS]"
input=${1:?$usage}
output=${2:?$usage}

# Not every cluster confines a task to the cores that it asked for.
exec loewner batch "$input" --output "$output" --threads "${SLURM_CPUS_PER_TASK:-1}" "${@:3}"
