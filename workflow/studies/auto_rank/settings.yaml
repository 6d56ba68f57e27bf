# CONTRIBUTING.md explains the keys.
study:
  title: One fit with the rank left open
  place: 13
  chapter: defaults
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: [design, simulation, forest]
  fits:
    auto_rank: auto_rank_fits
