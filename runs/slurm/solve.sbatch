#!/usr/bin/env bash
# A solve that requeues itself until it is done. Edit down to the line of dashes, and then:
#   sbatch solve.sbatch [KIND FILE options...]
#SBATCH --job-name=saddle
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

saddle=${SADDLE:-saddle}
problem=(quadratic --generate --size 1e6 --method dgda) # arguments to sbatch replace this
read -ra launcher < <("$saddle" --srun) # srun, with the plugin that suits its MPI
folder=saddle-$SLURM_JOB_ID # for the results and the checkpoints
most_restarts=100

# ---------------------------------------------------------------------------------------------------
set -u
(($# == 0)) || problem=("$@")

# Saddle stops by itself before the job's end. A SIGUSR1 for this shell goes on to the ranks.
trap 'kill -USR1 "$step" 2>/dev/null' USR1
rm -f "$folder/summary.json"
"${launcher[@]}" "$saddle" solve --out "$folder" --checkpoint "$folder" --resume "${problem[@]}" &
step=$!
while
  wait "$step"
  code=$?
  kill -0 "$step" 2>/dev/null
do :; done

if grep -Eqs '"status": "(time_limit|interrupted)"' "$folder/summary.json" &&
  ((${SLURM_RESTART_COUNT:-0} < most_restarts)); then
  echo "Requeueing job $SLURM_JOB_ID"
  scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
fi
exit "$code"
