# CONTRIBUTING.md explains the keys.
study:
  title: How good the Laplace approximation is (section 3.2 of the paper)
  place: 2
  chapter: laplace
  never_runs: [rrsm.nearest]
  paper: reduced-rank
  borrows: [design]
  fits:
    fig2_nested_laplace: precision_fits
    acceptance: acceptance

precision:
  omegas: {value: [0.05, 0.2, 1.0, 5.0], test: [0.05, 5.0], kind: positives, minItems: 2, provenance: assumed, note: "Four values, with one mu and Gamma, are stated."}
  datasets: {value: 3, quick: 1, test: 2, kind: count, provenance: assumed, note: "At each precision, each with its own mu and Gamma. The paper has one."}
  bias_datasets: {value: 20, quick: 1, test: 3, kind: count, provenance: assumed, note: "So many in all, at least, at the smallest and the largest precision. The verdict on the bias rests on those two."}
  warmup: {value: 3000, quick: 20, test: 10, kind: natural, provenance: assumed, note: "One chain of the paper's sampler, on the first data set. The paper states this length for its study of the rank."}
  draws: {value: 10000, quick: 50, test: 40, kind: draws, provenance: assumed, note: "As in the paper's study of the rank."}
  check:
    sampler: {value: hmc, kind: sampler, provenance: assumed, note: "The exact draws come from it, as the paper's sampler mixes too slowly."}
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed}
    warmup: {value: 300, full: 200, quick: 40, test: 15, kind: natural, provenance: assumed}
    draws: {value: 600, full: 400, quick: 60, test: 40, kind: draws, provenance: assumed}
    extensions: {value: 12, quick: 0, test: 0, kind: natural, provenance: assumed}
  nested:
    chains: {value: 1, full: 4, quick: 1, test: 2, kind: count, provenance: assumed, note: "Of nested Laplace. Each starts at an exact draw."}
    warmup: {value: 3000, full: 200, quick: 15, test: 5, kind: natural, provenance: assumed, note: "As in the paper's study of the rank."}
    draws: {value: 1000, full: 50, quick: 24, test: 16, kind: draws, provenance: assumed, note: "In each chain, after thinning. The paper's study of the rank runs 10,000 cycles."}
    thin: {value: 10, quick: 2, test: 1, kind: count, provenance: assumed, note: "Cycles to a draw."}
    extensions: {value: 0, full: 24, quick: 0, test: 0, kind: natural, provenance: assumed, note: "More are of little use: one fit still had an ESS below 100 after 80."}
  knots:
    counts: {value: [25, 100, 400], quick: [25, 49], test: [4], kind: counts, provenance: assumed, note: "Tried beside the design's own number."}
    warmup: {value: 3000, full: 200, quick: 40, test: 5, kind: natural, provenance: assumed, note: "Of the exact sampler, with these numbers of knots."}
    draws: {value: 10000, full: 200, quick: 24, test: 20, kind: draws, provenance: assumed, note: "Exact draws, at most, from each of which one cycle measures acceptance."}
