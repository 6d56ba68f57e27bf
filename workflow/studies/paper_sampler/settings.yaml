# CONTRIBUTING.md explains the keys.
study:
  title: The paper's own sampler, on simulated data
  place: 5.5
  chapter: laplace
  never_runs: [rrsm.nearest]
  paper: reduced-rank
  borrows: [design, "simulation.ranks"]
  fits:
    paper_sampler: paper_sampler_fits

paper_sampler:
  datasets: {value: 20, quick: 2, test: 2, kind: count, minimum: 2, provenance: assumed, note: "The first of Figure 1's data sets."}
  sites: {value: 500, quick: 50, test: 20, kind: count, provenance: assumed, note: "Test sites, or plots, at which the probabilities are compared."}
  kept: {value: 1000, kind: count, provenance: assumed, note: "Evenly spaced draws of each chain, at most, behind that comparison."}
  simulated:
    chains: {value: 3, quick: 2, test: 2, kind: count, minimum: 2, provenance: assumed, note: "At the true rank. Every other rank gets one, which is enough to choose among them."}
    warmup: {value: 3000, quick: 10, test: 5, kind: natural, provenance: stated, note: "It also tunes the step of the range."}
    draws: {value: 10000, quick: 24, test: 16, kind: draws, provenance: stated}
  converged:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of hmc, whose fits the paper's chains are held against."}
    warmup: {value: 300, quick: 30, test: 15, kind: natural, provenance: assumed}
    draws: {value: 600, quick: 40, test: 20, kind: draws, provenance: assumed}
    extensions: {value: 5, quick: 0, test: 0, kind: natural, provenance: assumed}
