#!/usr/bin/env bash
# A strong scaling study, on 1, 2, 4, ... of the job's tasks. Edit down to the line of dashes, and then:
#   sbatch strong.sbatch
#SBATCH --job-name=saddle-strong
#SBATCH --ntasks=2
#SBATCH --exclusive
#SBATCH --time=00:30:00

saddle=${SADDLE:-saddle}
problem=(bilinear --generate --size 2e5)
launcher=$("$saddle" --srun) # srun, with the plugin that suits its MPI

# ---------------------------------------------------------------------------------------------------
ranks=1
for ((n = 2; n <= SLURM_NTASKS; n *= 2)); do ranks+=,$n; done
"$saddle" scale "${problem[@]}" --ranks "$ranks" --launcher "$launcher" --out "strong-$SLURM_JOB_ID"
