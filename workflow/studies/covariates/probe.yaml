# The short runs of `make recertify`. All else keeps its published value.
covariates:
  sampling: {chains: 1, warmup: 12, draws: 16, extensions: 1}
