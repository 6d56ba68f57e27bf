# CONTRIBUTING.md explains the keys.
study:
  title: Skew-normal proposals
  place: 12
  chapter: extensions
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: [design, precision]
  fits:
    skew_acceptance: skew_acceptance
