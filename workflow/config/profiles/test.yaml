# Every rule, on settings too small to mean anything.
label: "Reduced run (profile test): not for reading"
design: {grid_side: 12, test_sites: 84, classes: 4, knots: 16}
simulation:
  datasets: 3
  ranks: [1, 2, 3]
  batch: 3
  test_draws: 20
  sampling: {sampler: hmc, chains: 2, warmup: 15, draws: 20, extensions: 0}
precision:
  omegas: [0.05, 5.0]
  warmup: 10
  draws: 40
  check: {chains: 1, warmup: 15, draws: 40, extensions: 0}
  knots: {counts: [4], warmup: 5, draws: 20}
forest:
  knots: 15
  highest_rank: 4
  sampling: {sampler: hmc, chains: 1, warmup: 15, draws: 20, extensions: 0}
  timing: {ranks: [1, 2, 3], cycles: 2}
  maps: {cell_km: 5.0, draws: 10, area_km: 20.0}
calibration: {datasets: 2, batch: 2, sites: 20, knots: 9, warmup: 10, thin: 1}
agreement: {knots: 5, hmc_draws: 16, laplace_draws: 16}
tutorial: {options: "--knots 20 --chains 1 --warmup 15 --draws 20"}
recovery: {datasets: 2, sites: 30, sampling: {warmup: 10, draws: 16}}
covariates: {rank: 1, knots: 10, sampling: {chains: 1, warmup: 10, draws: 16}}
held_out: {folds: 2, simulated_sites: 60, most_sites: 60, lattice_side: 9, trees: 5, sampling: {warmup: 10, draws: 16}}
book: {notebooks: false}
automultinomial:
  jobs: 1
  car: &few {inner: [2], warmup: 20, iterations: 160}
  gp: *few
  cover: *few
kernel_logistic: {jobs: 1, side: 16, samples: 80, ranges: [3], datasets: 2}
lectures:
  jobs: 1
  nugget: {datasets: 2, sites: 40, knots: [4], sampling: &short {chains: 1, warmup: 4, draws: 16}}
  adaptive: {sine: &small {sites: 20, knots: 4}, surface: *small, sampling: *short}
  outcomes: {sites: 20, knots: 4, sampling: *short}
  relevance: {datasets: 2, sites: 20, inputs: 4, sampling: *short}
  bridge: {sites: 30, sampling: *short}
explorer: {rank: 2, cell_km: 10.0, draws: 10}
sensitivity: {jobs: 1, datasets: 2, classes: 3, knots: 9, sampling: *short, laplace: *short}
