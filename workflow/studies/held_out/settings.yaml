# CONTRIBUTING.md explains the keys.
study:
  title: Prediction at held-out sites
  place: 15
  chapter: defaults
  never_runs: [rrsm.samplers.nearest]
  group: beyond
  fits:
    held_out: held_out_fits

held_out:
  folds: {value: 3, test: 2, kind: count, minimum: 2, provenance: assumed}
  blocks: {value: 6, kind: count, minimum: 4, provenance: assumed, note: "Square blocks along the data's longer side."}
  simulated_sites: {value: 900, quick: 450, test: 60, kind: count, minimum: 60, provenance: assumed}
  most_sites: {value: 5000, quick: 450, test: 60, kind: count, minimum: 60, provenance: assumed, note: "A larger data set is thinned at random."}
  lattice_side: {value: 30, quick: 20, test: 9, kind: count, minimum: 8, maximum: 60, provenance: assumed}
  trees: {value: 300, quick: 100, test: 5, kind: count, minimum: 5, provenance: assumed, note: "Of the random forest; a fifth as many while it is tuned."}
  sampling:
    chains: {value: 1, kind: count, provenance: assumed, note: "Far shorter than the default, which can only cost our models."}
    warmup: {value: 120, test: 10, kind: natural, provenance: assumed}
    draws: {value: 200, test: 16, kind: draws, provenance: assumed}
