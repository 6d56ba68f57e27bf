# CONTRIBUTING.md explains the keys.
study:
  title: The verdicts under other assumed settings
  place: 18
  chapter: sensitivity
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: [design, agreement, "forest.priors"]
  fits:
    sensitivity: sensitivity_fits

sensitivity:
  jobs: {value: 18, test: 1, kind: count, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  datasets: {value: 16, quick: 6, test: 2, kind: count, minimum: 2, provenance: assumed, note: "For each variant: the first of those of Figure 1."}
  classes: {value: 7, test: 3, kind: count, minimum: 3, provenance: assumed, note: "This and the next three each replace a setting of the design."}
  knots: {value: 100, test: 9, kind: count, minimum: 4, provenance: assumed}
  range: {value: 0.1, kind: positive, provenance: assumed}
  priors:
    mu_sd: {value: 10.0, kind: positive, provenance: assumed, note: "Vaguer priors for the fits. The data stay the same."}
    gamma_sd: {value: 2.0, kind: positive, provenance: assumed}
    omega: {value: [1.0, 1.0], kind: shape_rate, provenance: assumed}
    phi: {value: [2.0, 6.0], kind: shape_rate, provenance: assumed}
  omegas: {value: [0.05, 5.0], kind: positives, minItems: 2, provenance: assumed, note: "The ends of those of Figure 2."}
  cycles: {value: 200, quick: 60, test: 16, kind: draws, provenance: assumed, note: "Exact draws, from each of which one cycle of the paper's sampler measures acceptance."}
  sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of hmc, at each rank."}
    warmup: {value: 100, quick: 80, test: 4, kind: natural, provenance: assumed}
    draws: {value: 300, quick: 150, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 12, quick: 0, test: 0, kind: natural, provenance: assumed}
  exact:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of hmc, at each precision and on the forest plots."}
    warmup: {value: 200, quick: 80, test: 4, kind: natural, provenance: assumed}
    draws: {value: 400, quick: 150, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 12, quick: 0, test: 0, kind: natural, provenance: assumed}
  laplace:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of nested Laplace. Each starts at an exact draw."}
    warmup: {value: 200, quick: 40, test: 4, kind: natural, provenance: assumed}
    draws: {value: 50, quick: 40, test: 16, kind: draws, provenance: assumed}
    thin: {value: 10, quick: 3, test: 1, kind: count, provenance: assumed, note: "Cycles to a draw."}
    extensions: {value: 14, quick: 0, test: 0, kind: natural, provenance: assumed}
