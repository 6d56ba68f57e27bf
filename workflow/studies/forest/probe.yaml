# The short runs of `make recertify`. All else keeps its published value.
forest:
  sampling: {chains: 1, warmup: 4, draws: 16, extensions: 0}
  timing: {ranks: [1, 4, 8], cycles: 2}
  maps: {draws: 4}
