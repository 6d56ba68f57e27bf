# CONTRIBUTING.md explains the keys.
study:
  title: The forest's claims on North Carolina's plots alone
  place: 21
  chapter: sensitivity
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: [agreement, "forest.priors", "forest.lowest_rank", "forest.highest_rank"]
  fits:
    carolina: carolina

carolina:
  jobs: {value: 5, test: 1, kind: count, provenance: assumed, note: "Jobs that share the ranks. It alters no result."}
  knots: {value: 360, quick: 50, test: 10, kind: count, provenance: assumed, note: "About the same share of the plots as in the main study."}
  cycles: {value: 1000, quick: 100, test: 16, kind: draws, provenance: assumed, note: "Exact draws, at most, from each of which one cycle measures acceptance."}
  sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of hmc."}
    warmup: {value: 200, quick: 80, test: 4, kind: natural, provenance: assumed}
    draws: {value: 400, quick: 150, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 5, quick: 0, test: 0, kind: natural, provenance: assumed, note: "How often an unconverged fit gets that many draws again."}
