# The short runs of `make recertify`. All else keeps its published value.
carolina:
  jobs: 2
  cycles: 16
  sampling: {chains: 1, warmup: 6, draws: 16, extensions: 0}
