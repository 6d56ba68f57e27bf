# Every figure and the book in about ten minutes on two cores.
label: "Reduced run (profile quick)"
simulation:
  datasets: 24
  batch: 12
  test_draws: 200
  sampling: {sampler: hmc, chains: 2, warmup: 80, draws: 150, extensions: 0}
precision:
  warmup: 150
  draws: 450
  check: {chains: 2, warmup: 100, draws: 300, extensions: 0}
  knots: {counts: [25, 100], warmup: 50, draws: 200}
forest:
  knots: 300
  sampling: {sampler: hmc, chains: 2, warmup: 120, draws: 150, extensions: 0}
  timing: {cycles: 4}
  maps: {draws: 100}
calibration: {datasets: 10, batch: 10, warmup: 100, thin: 2}
agreement: {hmc_draws: 300, laplace_draws: 400}
tutorial: {options: "--chains 2 --warmup 150 --draws 200"}
recovery: {datasets: 3}
covariates: {knots: 100, sampling: {warmup: 100, draws: 150}}
held_out: {simulated_sites: 450, most_sites: 450, trees: 100}
