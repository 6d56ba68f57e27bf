# The short runs of `make recertify`. All else keeps its published value.
paper_sampler:
  datasets: 2
  simulated: {chains: 2, warmup: 4, draws: 16}
  converged: {chains: 1, warmup: 6, draws: 16, extensions: 0}
