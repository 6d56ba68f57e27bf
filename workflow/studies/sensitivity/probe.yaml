# The short runs of `make recertify`. All else keeps its published value.
sensitivity:
  jobs: 2
  datasets: 2
  cycles: 16
  sampling: &short {chains: 1, warmup: 8, draws: 16, extensions: 0}
  exact: *short
  laplace: {chains: 1, warmup: 4, draws: 16, thin: 2, extensions: 0}
