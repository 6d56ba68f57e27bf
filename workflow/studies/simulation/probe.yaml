# The short runs of `make recertify`. All else keeps its published value.
simulation:
  datasets: 2
  batch: 2
  test_draws: 96
  sampling: {chains: 2, warmup: 12, draws: 16, extensions: 1}
