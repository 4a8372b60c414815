#!/bin/bash
# A run that outlasts the queue's limit: it stops in time, and the job queues itself again until the run is done.
#
#     sbatch job.slurm merger.toml runs/merger
#     sbatch --nodes=4 --ntasks=8 job.slurm merger.toml runs/merger
#
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=32
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@300
#SBATCH --requeue
#SBATCH --open-mode=append

parameters=${1:?give the parameter file and the folder of the run}
folder=${2:?give the folder of the run}
threads=${SLURM_CPUS_PER_TASK:-1}
options=(--threads "$threads")
launcher=()
if ((${SLURM_NTASKS:-1} > 1)); then launcher=(mpirun -n "$SLURM_NTASKS" --map-by "slot:PE=$threads"); fi
# Slurm warns five minutes ahead. For a run whose steps or checkpoints take longer, set WALL_LIMIT, as in 23h.
if [[ -n $WALL_LIMIT ]]; then options+=(--wall-limit "$WALL_LIMIT"); fi

if [[ -f $folder/parameters.toml ]]; then
    "${launcher[@]}" periastron resume "$folder" "${options[@]}" &
else
    "${launcher[@]}" periastron run "$parameters" --out "$folder" "${options[@]}" &
fi
run=$!
# mpirun passes this signal on, whereas after SIGTERM it soon kills the ranks.
trap 'kill -USR1 $run' TERM

# A signal ends a wait early, so wait again for the checkpoint.
wait $run
status=$?
while ((status > 128)) && kill -0 $run 2> /dev/null; do
    wait $run
    status=$?
done

if ((status == 75)); then exec scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
