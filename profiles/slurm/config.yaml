# Runs the DAG through Slurm. The rules declare their own threads, memory and run time.
executor: slurm
jobs: 100
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
# Its times mean nothing if a node's other jobs slow it, but it uses one core.
set-threads:
  forest_timing: 1
# Jobs of seconds go into the queue together.
groups:
  simulation_data: simulate
  figure_1: draw
  figure_2: draw
  figure_3: draw
  figure_acceptance: draw
  figure_agreement: draw
  figure_automultinomial: draw
  figure_calibration: draw
  figure_cycle_time: draw
  figure_dag: draw
  figure_kernel_logistic: draw
  figure_lectures: draw
group-components:
  simulate: 25
  draw: 4
