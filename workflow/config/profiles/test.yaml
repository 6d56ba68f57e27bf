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
held_out: {folds: 2, simulated_sites: 60, most_sites: 60, trees: 5, sampling: {warmup: 10, draws: 16}}
