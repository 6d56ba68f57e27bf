# The short runs of `make recertify`. All else keeps its published value.
calibration: {datasets: 2, batch: 2, warmup: 12, thin: 2}
agreement: {hmc_draws: 16, laplace_draws: 16}
