# CONTRIBUTING.md explains the keys.
study:
  title: Choosing the rank, on simulated data (section 3.1 of the paper)
  place: 1
  chapter: rank
  never_runs: [rrsm.nearest]
  paper: reduced-rank
  fits:
    fig1_rank_selection: simulation_fits

design:
  grid_side: {value: 50, test: 12, kind: count, minimum: 4, provenance: assumed, note: "The paper has a regular grid with 2,250 test sites. This is the nearest round size that leaves some for training."}
  test_sites: {value: 2250, test: 84, kind: count, provenance: stated, note: "The rest of the grid, 250 sites, is for training."}
  classes: {value: 5, test: 4, kind: count, minimum: 2, provenance: assumed, note: "The paper calls the number modest."}
  rank: {value: 2, kind: count, provenance: assumed, note: "The true rank."}
  knots: {value: 225, quick: 100, test: 16, kind: count, provenance: assumed, note: "A regular grid is stated; its size is not."}
  range: {value: 0.2, kind: positive, provenance: assumed, note: "A fixed range is stated; its value is not."}
  priors:
    mu_sd: {value: 1.0, kind: positive, provenance: assumed, note: "Also the law that generates mu."}
    gamma_sd: {value: 1.0, kind: positive, provenance: assumed, note: "Also the law that generates gamma."}
    omega: {value: [4.0, 4.0], kind: shape_rate, provenance: assumed, note: "Shape and rate. Also the law that generates omega."}
    phi: {value: [4.0, 20.0], kind: shape_rate, provenance: assumed, note: "Shape and rate."}

simulation:
  datasets: {value: 100, quick: 4, test: 3, kind: count, minimum: 2, provenance: assumed, note: "Simulated data sets."}
  ranks: {value: [1, 2, 3, 4], test: [1, 2, 3], kind: counts, provenance: assumed, note: "The paper tries every rank."}
  batch: {value: 1, full: 4, quick: 2, test: 3, kind: count, provenance: assumed, note: "Data sets in a job. It alters no result."}
  test_draws: {value: 10000, quick: 50, test: 20, kind: count, provenance: assumed, note: "Draws behind each test lpd, at most."}
  lpd_error: {value: 1.25, kind: positive, provenance: assumed, note: "In nats. A rank that may predict best runs on until its test lpd has a Monte Carlo error of at most this, or until it has test_draws draws."}
  sampling:
    sampler: {value: laplace-mh, full: hmc, quick: hmc, test: hmc, kind: sampler, provenance: stated, note: "laplace-mh is the paper's Gibbs sampler, and hmc is ours for the same posterior."}
    chains: {value: 1, full: 4, quick: 1, test: 2, kind: count, provenance: assumed}
    warmup: {value: 3000, full: 150, quick: 80, test: 15, kind: natural, provenance: stated}
    draws: {value: 10000, full: 400, quick: 100, test: 20, kind: draws, provenance: stated, note: "In each chain."}
    extensions: {value: 0, full: 5, quick: 0, test: 0, kind: natural, provenance: assumed, note: "How often an unconverged fit gets that many draws again."}
