# CONTRIBUTING.md explains the keys.
study:
  title: The paper's own sampler, on the forest plots
  place: 5.6
  chapter: laplace
  never_runs: [rrsm.nearest]
  paper: reduced-rank
  borrows: ["paper_sampler.sites", "paper_sampler.kept", "paper_sampler.converged", "forest.knots", "forest.priors"]
  fits:
    paper_sampler_forest: paper_sampler_forest_fits

paper_sampler_forest:
  rank: {value: 7, quick: 2, test: 2, kind: count, provenance: assumed, note: "The one that the published ternary search chose."}
  chains: {value: 2, kind: count, minimum: 2, provenance: assumed}
  warmup: {value: 3000, full: 800, quick: 5, test: 5, kind: natural, provenance: assumed, note: "As stated for the simulation."}
  draws: {value: 10000, full: 2800, quick: 16, test: 16, kind: draws, provenance: assumed, note: "As stated for the simulation. The full profile takes as many as about three core-hours allow."}
