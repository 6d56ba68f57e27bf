# The short runs of `make recertify`. All else keeps its published value.
explorer: {draws: 4}
