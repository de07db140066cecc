#!/usr/bin/env bash
# A job array that solves one problem for each value of an option. Edit down to the line of dashes,
# keep --array as long as the list of values, and then:  sbatch sweep.sbatch
#SBATCH --job-name=saddle-sweep
#SBATCH --array=0-2
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#SBATCH --open-mode=append

saddle=${SADDLE:-saddle}
problem=(ridge --generate --size 1e5)
option=lambda
values=(1e-2 1e-3 1e-4)
read -ra launcher < <("$saddle" --srun) # srun, with the plugin that suits its MPI

# ---------------------------------------------------------------------------------------------------
set -u
value=${values[SLURM_ARRAY_TASK_ID]}
# Submitting the sweep again continues any solve that ran out of time.
folder=sweep/$option-$value
"${launcher[@]}" "$saddle" solve "--$option" "$value" --out "$folder" --checkpoint "$folder" --resume \
  "${problem[@]}"
