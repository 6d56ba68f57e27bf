# The short runs of `make recertify`. All else keeps its published value.
lectures:
  jobs: 2
  nugget:
    datasets: 2
    sampling: &short {chains: 1, warmup: 8, draws: 16, extensions: 0}
  adaptive:  # a warm-up that is long enough to begin to leap
    sampling: {chains: 1, warmup: 80, draws: 16, extensions: 1}
  outcomes: {datasets: 2, sampling: *short}
  relevance: {datasets: 2, sampling: *short}
  bridge: {sampling: *short}
