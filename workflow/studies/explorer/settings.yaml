# CONTRIBUTING.md explains the keys.
study:
  title: The book's interactive map
  place: 17
  chapter: explorer
  never_runs: [rrsm.nearest]
  group: beyond
  borrows: [forest]

explorer:
  rank: {value: 7, test: 2, kind: count, provenance: assumed, note: "Of the interactive map: the rank that the published search chose."}
  cell_km: {value: 2.0, test: 10.0, kind: positive, provenance: assumed}
  draws: {value: 400, test: 10, kind: count, provenance: assumed}
