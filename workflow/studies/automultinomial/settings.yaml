# CONTRIBUTING.md explains the keys. Here "stated" means by the related paper.
study:
  title: The automultinomial model of Duenas-Herrera, Berg and Haran (2026)
  place: 7
  chapter: automultinomial
  never_runs: [rrsm.nearest]
  group: related
  paper: automultinomial
  fits:
    lattice_maps: lattice_curvature
    lattice_curvature: lattice_curvature
    lattice_gamma: lattice_curvature
    land_cover: lattice_curvature

automultinomial:
  jobs: {value: 9, quick: 1, test: 1, kind: count, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  beta_sd: {value: 10.0, kind: positive, provenance: assumed, note: "Of the normal prior on each coefficient."}
  auxiliary_sweeps: {value: 40, kind: count, provenance: assumed, note: "Before each of the curvature diagnostic's auxiliary chains is read."}
  chains: {value: 2, quick: 1, test: 1, kind: count, provenance: assumed, note: "Each has the whole warm-up, and they share the iterations. The paper runs one."}
  extensions: {value: 2, quick: 0, test: 0, kind: natural, provenance: assumed, note: "How often an unconverged fit gets as many iterations again."}
  car:
    inner: {value: [6, 7, 8, 9, 10], quick: [10], test: [2], kind: counts, provenance: stated, note: "Sweeps behind each auxiliary lattice."}
    update: {value: joint, kind: text, enum: [joint, block], provenance: stated}
    warmup: {value: 20000, quick: 200, test: 20, kind: natural, provenance: stated}
    iterations: {value: 150000, quick: 1400, test: 160, kind: count, minimum: 160, provenance: stated}
    thin: {value: 100, quick: 10, kind: natural, provenance: stated, note: "For the diagnostic. 0 means far enough apart to be nearly independent."}
  gp:
    inner: {value: [3, 7, 9, 11, 13, 15], quick: [3, 13], test: [2], kind: counts, provenance: stated, note: "Those of Tables 2 and 3."}
    update: {value: block, kind: text, enum: [joint, block], provenance: stated}
    warmup: {value: 5000, quick: 100, test: 20, kind: natural, provenance: assumed}
    iterations: {value: 40000, quick: 750, test: 160, kind: count, minimum: 160, provenance: assumed}
    thin: {value: 80, quick: 10, kind: natural, provenance: assumed}
  cover:
    inner: {value: [8], test: [2], kind: counts, provenance: stated}
    update: {value: block, kind: text, enum: [joint, block], provenance: stated}
    warmup: {value: 20000, quick: 100, test: 20, kind: natural, provenance: stated}
    iterations: {value: 53000, quick: 200, test: 160, kind: count, minimum: 160, provenance: stated}
    thin: {value: 0, kind: natural, provenance: assumed, note: "The paper's 300 would leave too few draws for the diagnostic."}
