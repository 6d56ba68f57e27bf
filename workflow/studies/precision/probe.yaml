# The short runs of `make recertify`. All else keeps its published value.
precision:
  datasets: 2
  bias_datasets: 3
  warmup: 8
  draws: 16
  check: {chains: 1, warmup: 12, draws: 16, extensions: 0}
  nested: {chains: 2, warmup: 4, draws: 16, thin: 2, extensions: 0}
  knots: {warmup: 4, draws: 16}
