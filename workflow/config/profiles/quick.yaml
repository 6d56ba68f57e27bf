# Every figure and the book in about ten minutes on two cores.
label: "Reduced run (profile quick)"
simulation:
  datasets: 16
  batch: 8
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
held_out: {simulated_sites: 450, most_sites: 450, trees: 100, lattice_side: 20}
automultinomial:
  jobs: 1
  car: {inner: [6, 10], warmup: 1000, iterations: 6000, thin: 40}
  gp: {inner: [3, 13], warmup: 500, iterations: 2000, thin: 20}
  cover: {warmup: 500, iterations: 1000}
kernel_logistic: {jobs: 1, ranges: [3], datasets: 3}
lectures:
  jobs: 2
  nugget: {datasets: 3, knots: [36, 16], sampling: &short {chains: 1, warmup: 80, draws: 80}}
  adaptive: {sampling: *short}
  outcomes: {sites: 70, knots: 12, sampling: {chains: 1, warmup: 50, draws: 40}}
  relevance: {datasets: 2, sites: 100, inputs: 10, sampling: *short}
  bridge: {sampling: *short}
sensitivity: {datasets: 6, sampling: {warmup: 80, draws: 150}, laplace: {warmup: 100, draws: 300}}
