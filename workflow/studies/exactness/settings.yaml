# CONTRIBUTING.md explains the keys.
study:
  title: Whether our faster sampler is exact
  place: 5
  chapter: hmc
  never_runs: [rrsm.nearest]
  borrows: ["forest.priors"]
  fits:
    calibration: calibration
    agreement: agreement_fits

calibration:
  datasets: {value: 150, quick: 4, test: 2, kind: count, minimum: 2, provenance: assumed, note: "For each of the four scenarios. This study is ours."}
  batch: {value: 75, quick: 4, test: 2, kind: count, provenance: assumed, note: "Data sets in a job. It alters no result."}
  sites: {value: 60, test: 20, kind: count, minimum: 10, provenance: assumed}
  knots: {value: 49, test: 9, kind: count, provenance: assumed}
  warmup: {value: 150, quick: 50, test: 10, kind: natural, provenance: assumed}
  thin: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Each rank is taken among 99 draws so far apart."}

agreement:
  knots: {value: 25, test: 5, kind: count, provenance: assumed, note: "Few, so that the paper's sampler can mix. This study is ours."}
  rank: {value: 1, kind: count, provenance: assumed}
  hmc_draws: {value: 1000, quick: 48, test: 16, kind: draws, provenance: assumed, note: "In each of two chains, after a quarter as many of warm-up."}
  laplace_draws: {value: 6000, quick: 40, test: 16, kind: draws, provenance: assumed, note: "Likewise."}
