# The paper's studies at full size, with the fast sampler wherever the sampler is not the subject.
simulation:
  batch: 4
  test_draws: 800
  sampling: {sampler: hmc, chains: 4, warmup: 150, draws: 400, extensions: 5}
precision:
  knots: {warmup: 300, draws: 1000}
forest:
  sampling: {sampler: hmc, chains: 4, warmup: 300, draws: 600, extensions: 1}
