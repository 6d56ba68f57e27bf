# CONTRIBUTING.md explains the keys.
study:
  title: The forest plots with covariates
  place: 14
  chapter: extensions
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: ["forest.priors"]
  fits:
    covariates: covariates

covariates:
  names: {value: [elev, tmin, ppt], kind: words, items: {enum: [elev, tmax, tmin, ppt, vpd]}, provenance: assumed, note: "Elevation, minimum temperature and precipitation."}
  rank: {value: 3, test: 1, kind: count, provenance: assumed, note: "Of the spatial factors."}
  separate_rank: {value: 2, kind: count, provenance: assumed, note: "Of the separate factorisation."}
  knots: {value: 200, quick: 100, test: 10, kind: count, provenance: assumed}
  sampling:
    chains: {value: 4, quick: 2, test: 1, kind: count, provenance: assumed}
    warmup: {value: 200, quick: 100, test: 10, kind: natural, provenance: assumed}
    draws: {value: 400, quick: 150, test: 16, kind: draws, provenance: assumed, note: "In each chain."}
    extensions: {value: 8, quick: 0, test: 0, kind: natural, provenance: assumed, note: "How often an unconverged fit gets that many draws again."}
