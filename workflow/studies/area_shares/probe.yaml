# The short runs of `make recertify`. All else keeps its published value.
area_shares: {datasets: 2, draws: 16}
