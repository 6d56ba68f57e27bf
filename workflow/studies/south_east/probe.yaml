# The short runs of `make recertify`. All else keeps its published value.
south_east:
  most_steps: 16
  most_plots: 21000  # past the 20,000 at which the sampler shortens its trajectories
