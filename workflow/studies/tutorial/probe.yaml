# The short runs of `make recertify`. All else keeps its published value.
tutorial:
  options: --chains 2 --warmup 12 --draws 16
  validate: --folds 2
  map: --draws 4
