# CONTRIBUTING.md explains the keys.
study:
  title: Prediction at held-out sites
  place: 15
  chapter: defaults
  group: beyond
  borrows: [class_maps]
  fits:
    held_out: held_out_fits

# The studies rivals, earlier_models and head_to_head read some of these too.
held_out:
  reuse: {value: true, kind: switch, provenance: assumed, note: "Take the scores of the rivals and of our two simpler models from figures/, if they were published with this run's settings."}
  folds: {value: 3, test: 2, kind: count, minimum: 2, provenance: assumed, note: "One part in so many is held out; in head_to_head, each in turn."}
  blocks: {value: 6, kind: count, minimum: 4, provenance: assumed, note: "Square blocks along the data's longer side."}
  simulated_sites: {value: 900, quick: 450, test: 60, kind: count, minimum: 60, provenance: assumed, note: "In head_to_head."}
  most_sites: {value: 5000, quick: 450, test: 60, kind: count, minimum: 60, provenance: assumed, note: "In head_to_head, a larger data set is thinned at random."}
  lattice_side: {value: 30, quick: 20, test: 9, kind: count, minimum: 8, maximum: 60, provenance: assumed}
  trees: {value: 300, quick: 100, test: 5, kind: count, minimum: 5, provenance: assumed, note: "Of a random forest, or half as many above 5,000 sites; and the most rounds of boosting."}
  default_draws: {value: 0, quick: 200, test: 16, kind: natural, provenance: assumed, note: "Of the default fit, in each chain. With 0 it stops by its own rule."}
  sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "No job reads `sampling`; it is accepted so that earlier files of settings keep working."}
    warmup: {value: 120, test: 10, kind: natural, provenance: assumed}
    draws: {value: 200, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 10, quick: 0, test: 0, kind: natural, provenance: assumed}
  lattice_sampling:
    chains: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Of the automultinomial model."}
    warmup: {value: 250, quick: 120, test: 10, kind: natural, provenance: assumed}
    draws: {value: 300, quick: 200, test: 16, kind: draws, provenance: assumed}
    extensions: {value: 20, quick: 0, test: 0, kind: natural, provenance: assumed}
