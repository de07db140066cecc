#!/usr/bin/env bash
# A weak scaling study, on 1, 2, 4, ... of the job's tasks. Edit down to the line of dashes, and then:
#   sbatch weak.sbatch
#SBATCH --job-name=saddle-weak
#SBATCH --ntasks=2
#SBATCH --exclusive
#SBATCH --time=00:30:00

saddle=${SADDLE:-saddle}
problem=(bilinear --generate --size 2e5) # the size on one rank
launcher=$("$saddle" --srun) # srun, with the plugin that suits its MPI

# ---------------------------------------------------------------------------------------------------
ranks=1
for ((n = 2; n <= SLURM_NTASKS; n *= 2)); do ranks+=,$n; done
"$saddle" scale "${problem[@]}" --weak --ranks "$ranks" --launcher "$launcher" --out "weak-$SLURM_JOB_ID"
