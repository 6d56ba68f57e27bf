# The short runs of `make recertify`. All else keeps its published value.
south_east: {most_steps: 16}
