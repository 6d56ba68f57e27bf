# CONTRIBUTING.md explains the keys. Here "stated" means by the related paper.
study:
  title: The kernel logistic model of Cao, Kyriakidis and Goodchild (2011)
  place: 8
  chapter: kernel_logistic
  never_runs: [rrsm.nearest]
  group: related
  paper: kernel-logistic

kernel_logistic:
  jobs: {value: 4, quick: 1, test: 1, kind: count, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  side: {value: 64, test: 16, kind: count, minimum: 16, provenance: stated, note: "Of the truncated Gaussian maps."}
  samples: {value: 576, test: 80, kind: count, minimum: 40, provenance: stated}
  ranges: {value: [3, 1, 9], quick: [3], test: [3], kind: positives, provenance: assumed, note: "Of the exponential correlation, in cells. The maps and transiograms use the first."}
  datasets: {value: 20, quick: 2, test: 2, kind: count, minimum: 2, provenance: assumed, note: "At each range. The paper has one map."}
