# CONTRIBUTING.md explains the keys.
study:
  title: How well the extensions recover a known truth
  place: 11
  chapter: extensions
  never_runs: [rrsm.nearest]
  group: beyond
  fits:
    recovery: recovery_fits

recovery:
  datasets: {value: 6, quick: 3, test: 2, kind: count, minimum: 2, provenance: assumed, note: "For each variant of the model."}
  sites: {value: 250, test: 30, kind: count, minimum: 20, provenance: assumed, note: "For training, and as many again for testing."}
  sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed}
    warmup: {value: 150, test: 10, kind: natural, provenance: assumed}
    draws: {value: 300, quick: 250, test: 16, kind: draws, provenance: assumed, note: "In each chain."}
    extensions: {value: 12, quick: 0, test: 0, kind: natural, provenance: assumed, note: "How often an unconverged fit gets that many draws again."}
