# The short runs of `make recertify`. All else keeps its published value.
kernel_logistic: {jobs: 2, datasets: 2}
