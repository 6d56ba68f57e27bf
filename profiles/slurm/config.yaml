# Runs the DAG through Slurm. The rules declare their own threads, memory and run time.
executor: slurm
jobs: 100
# The most that one submission may ask for: a thread for each of a fit's four chains.
cores: 4
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
slurm-init-seconds-before-status-checks: 10
# Its times mean nothing if a node's other jobs slow it, but it uses one core.
set-threads:
  forest_timing: 1
# Jobs of seconds go into the queue together. Snakemake runs `cores` of a group at a time, summing
# their memory, and sums the run times of those layers: 4 cores, 8 GB and 10 minutes a layer.
# Group only jobs that can start at once. A group that is still waiting when a checkpoint rebuilds
# the DAG can be submitted twice, and Snakemake then stops early with no error.
groups:
  simulation_data: simulate
group-components:
  simulate: 24
