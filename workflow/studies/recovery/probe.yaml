# The short runs of `make recertify`. All else keeps its published value.
recovery:
  datasets: 2
  sampling: {chains: 1, warmup: 12, draws: 16, extensions: 1}
