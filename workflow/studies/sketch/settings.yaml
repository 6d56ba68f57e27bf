# CONTRIBUTING.md explains the keys.
study:
  title: The Laplace approximation for a single logit
  place: 3
  chapter: sampler
  never_runs: [rrsm.nearest]
