# CONTRIBUTING.md explains the keys.
study:
  title: Prediction at held-out sites
  place: 15
  chapter: defaults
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
  default_draws: {value: 0, quick: 200, test: 16, kind: natural, provenance: assumed, note: "Of the default fit, in each chain. With 0 it runs until the map has converged."}
  sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of the paper's model."}
    warmup: {value: 120, test: 10, kind: natural, provenance: assumed}
    draws: {value: 200, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 10, quick: 0, test: 0, kind: natural, provenance: assumed}
  lattice_sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of the automultinomial model."}
    warmup: {value: 250, quick: 120, test: 10, kind: natural, provenance: assumed}
    draws: {value: 300, quick: 200, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 20, quick: 0, test: 0, kind: natural, provenance: assumed}
