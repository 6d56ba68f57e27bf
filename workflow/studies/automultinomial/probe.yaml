# The short runs of `make recertify`. All else keeps its published value.
automultinomial:
  jobs: 2
  extensions: 1
  car: {inner: [6], warmup: 100, iterations: 640, thin: 10}
  gp: {inner: [3], warmup: 100, iterations: 640, thin: 10}
  cover: {warmup: 100, iterations: 320}
