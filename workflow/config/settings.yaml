# The paper's studies, as best we can rebuild them. A file in profiles/ changes some values.
#   stated:  our copy of the paper gives it
#   derived: it follows from something stated
#   assumed: our copy has lost it, or the paper has no such setting
# To correct a value, edit it here or pass a file of plain values with `make CONFIG=mine.yaml`.

seed: {value: 20260323, provenance: assumed, note: "Each job's seed comes from this and the job's name."}
label: {value: "", provenance: assumed, note: "Printed on each figure of a reduced run."}

design:
  grid_side: {value: 50, provenance: derived, note: "A regular grid on the unit square with 2,250 test sites."}
  test_sites: {value: 2250, provenance: stated, note: "The rest of the grid, 250 sites, is for training."}
  classes: {value: 5, provenance: assumed, note: "The paper calls the number modest."}
  rank: {value: 2, provenance: assumed, note: "The true rank."}
  knots: {value: 225, provenance: assumed, note: "A regular grid is stated; its size is not."}
  range: {value: 0.2, provenance: assumed, note: "A fixed range is stated; its value is not."}
  priors:
    mu_sd: {value: 1.0, provenance: assumed, note: "Also the law that generates mu."}
    gamma_sd: {value: 1.0, provenance: assumed, note: "Also the law that generates gamma."}
    omega: {value: [4.0, 4.0], provenance: assumed, note: "Shape and rate. Also the law that generates omega."}
    phi: {value: [4.0, 20.0], provenance: assumed, note: "Shape and rate."}

simulation:
  datasets: {value: 100, provenance: assumed, note: "Simulated data sets."}
  ranks: {value: [1, 2, 3, 4], provenance: assumed, note: "The paper tries every rank."}
  batch: {value: 1, provenance: assumed, note: "Data sets in a job. It alters no result."}
  test_draws: {value: 10000, provenance: assumed, note: "Draws behind each test lpd."}
  sampling:
    sampler: {value: laplace-mh, provenance: stated, note: "The paper's Gibbs sampler."}
    chains: {value: 1, provenance: assumed, note: ""}
    warmup: {value: 3000, provenance: stated, note: ""}
    draws: {value: 10000, provenance: stated, note: "In each chain."}
    extensions: {value: 0, provenance: assumed, note: "How often an unconverged fit gets that many draws again."}

precision:
  omegas: {value: [0.05, 0.2, 1.0, 5.0], provenance: assumed, note: "Four values, with one mu and Gamma, are stated."}
  warmup: {value: 3000, provenance: stated, note: "One chain of each Laplace sampler."}
  draws: {value: 10000, provenance: stated, note: ""}
  check:
    sampler: {value: hmc, provenance: assumed, note: "A second exact sampler, as the first mixes slowly."}
    chains: {value: 4, provenance: assumed, note: ""}
    warmup: {value: 300, provenance: assumed, note: ""}
    draws: {value: 600, provenance: assumed, note: ""}
    extensions: {value: 2, provenance: assumed, note: ""}
  knots:
    counts: {value: [25, 100, 400], provenance: assumed, note: "Tried beside the design's own number."}
    warmup: {value: 3000, provenance: assumed, note: "These runs measure acceptance alone."}
    draws: {value: 10000, provenance: assumed, note: ""}

forest:
  fia_dir: {value: "", provenance: assumed, note: "A folder of FIA DataMart tables. Empty means the public plots of Doser et al."}
  fia_ecoregion: {value: M221D, provenance: assumed, note: "With fia_dir, the ECOSUBCD prefix to keep: the Blue Ridge section. Empty keeps all."}
  knots: {value: 1000, provenance: assumed, note: "Drawing them from the plots at random is stated; their number is not."}
  lowest_rank: {value: 1, provenance: assumed, note: "A ternary search on WAIC, with nine candidates, is stated."}
  highest_rank: {value: 15, provenance: assumed, note: "Lowered to full rank if there are fewer classes."}
  priors:
    mu_sd: {value: 3.0, provenance: assumed, note: ""}
    gamma_sd: {value: 1.0, provenance: assumed, note: ""}
    omega: {value: [4.0, 4.0], provenance: assumed, note: "Shape and rate."}
    phi: {value: [4.0, 0.13333333333333333], provenance: assumed, note: "Shape and rate, in km: a mean of 30 km."}
  sampling:
    sampler: {value: laplace-mh, provenance: stated, note: "The paper's Gibbs sampler."}
    chains: {value: 1, provenance: assumed, note: ""}
    warmup: {value: 3000, provenance: assumed, note: "As stated for the simulation."}
    draws: {value: 10000, provenance: assumed, note: "As stated for the simulation."}
    extensions: {value: 0, provenance: assumed, note: ""}
  timing:
    ranks: {value: [1, 4, 8, 12, 15], provenance: assumed, note: "Ranks at which a cycle of the paper's sampler is timed."}
    cycles: {value: 4, provenance: assumed, note: "Timed at each rank."}
  maps:
    cell_km: {value: 1.0, provenance: stated, note: "The prediction grid."}
    draws: {value: 400, provenance: assumed, note: "Draws behind each map."}
    one_class: {value: yellow-poplar, provenance: assumed, note: "Figure 5a. If no class has this name, the most frequent."}
    union: {value: oak, provenance: assumed, note: "Figure 5b joins the classes with this word in their name; if under two, the top three."}
    occurrence: {value: loblolly pine, provenance: assumed, note: "Figure 5c. If no class has this name, the one nearest 2% of the plots."}
    area_km: {value: 5.0, provenance: assumed, note: "The side of Figure 5c's square areas."}

calibration:
  datasets: {value: 150, provenance: assumed, note: "For each of the four scenarios. This study is ours."}
  batch: {value: 75, provenance: assumed, note: "Data sets in a job. It alters no result."}
  sites: {value: 60, provenance: assumed, note: ""}
  knots: {value: 49, provenance: assumed, note: ""}
  warmup: {value: 150, provenance: assumed, note: ""}
  thin: {value: 4, provenance: assumed, note: "Each rank is taken among 99 draws so far apart."}

agreement:
  knots: {value: 25, provenance: assumed, note: "Few, so that the paper's sampler can mix. This study is ours."}
  rank: {value: 1, provenance: assumed, note: ""}
  hmc_draws: {value: 1000, provenance: assumed, note: "In each of two chains, after a quarter as many of warm-up."}
  laplace_draws: {value: 6000, provenance: assumed, note: "Likewise."}

tutorial:
  options: {value: "", provenance: assumed, note: "Added to the tutorial's `rrsm fit`, to shorten a reduced run."}

book:
  notebooks: {value: true, provenance: assumed, note: "Whether the book runs its notebooks."}

# In the next three sections, "stated" is by the related paper.
automultinomial:
  jobs: {value: 6, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  beta_sd: {value: 10.0, provenance: assumed, note: "Of the normal prior on each coefficient."}
  auxiliary_sweeps: {value: 40, provenance: assumed, note: "Before each of the curvature diagnostic's auxiliary chains is read."}
  car:
    inner: {value: [6, 7, 8, 9, 10], provenance: stated, note: "Sweeps behind each auxiliary lattice."}
    update: {value: joint, provenance: stated, note: ""}
    warmup: {value: 20000, provenance: stated, note: ""}
    iterations: {value: 150000, provenance: stated, note: ""}
    thin: {value: 100, provenance: stated, note: "For the diagnostic. 0 means far enough apart to be nearly independent."}
  gp:
    inner: {value: [3, 7, 9, 11, 13, 15], provenance: stated, note: "Those of Tables 2 and 3."}
    update: {value: block, provenance: stated, note: ""}
    warmup: {value: 5000, provenance: assumed, note: ""}
    iterations: {value: 40000, provenance: assumed, note: ""}
    thin: {value: 80, provenance: assumed, note: ""}
  cover:
    inner: {value: [8], provenance: stated, note: ""}
    update: {value: block, provenance: stated, note: ""}
    warmup: {value: 20000, provenance: stated, note: ""}
    iterations: {value: 53000, provenance: stated, note: ""}
    thin: {value: 0, provenance: assumed, note: "The paper's 300 would leave too few draws for the diagnostic."}

kernel_logistic:
  jobs: {value: 4, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  side: {value: 64, provenance: stated, note: "Of the truncated Gaussian maps."}
  samples: {value: 576, provenance: stated, note: ""}
  ranges: {value: [3, 1, 9], provenance: assumed, note: "Of the exponential correlation, in cells. The maps and transiograms use the first."}
  datasets: {value: 20, provenance: assumed, note: "At each range. The paper has one map."}

lectures:
  jobs: {value: 8, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  nugget:
    datasets: {value: 8, provenance: assumed, note: "The lectures have one."}
    sites: {value: 1100, provenance: derived, note: "G over the nugget of the non-spatial model. The unit square is assumed."}
    knots: {value: [36, 16, 64], provenance: assumed, note: "The table and the claims use the first."}
    truth:
      beta: {value: 8.25, provenance: stated, note: ""}
      sigma2: {value: 6.0, provenance: stated, note: ""}
      tau2: {value: 0.5, provenance: stated, note: ""}
      phi: {value: 0.25, provenance: derived, note: "A range: one over the stated decay of 4."}
    sampling:
      chains: {value: 2, provenance: assumed, note: ""}
      warmup: {value: 300, provenance: assumed, note: ""}
      draws: {value: 1200, provenance: assumed, note: ""}
  adaptive:
    sine:
      sites: {value: 150, provenance: assumed, note: ""}
      knots: {value: 14, provenance: assumed, note: ""}
    surface:
      sites: {value: 400, provenance: assumed, note: ""}
      knots: {value: 25, provenance: assumed, note: ""}
    sampling:
      chains: {value: 2, provenance: assumed, note: ""}
      warmup: {value: 400, provenance: assumed, note: ""}
      draws: {value: 1000, provenance: assumed, note: ""}
  outcomes:
    sites: {value: 178, provenance: assumed, note: "As many as the soil data have."}
    knots: {value: 26, provenance: stated, note: ""}
    sampling:
      chains: {value: 2, provenance: assumed, note: ""}
      warmup: {value: 250, provenance: assumed, note: ""}
      draws: {value: 500, provenance: assumed, note: ""}
  relevance:
    datasets: {value: 4, provenance: assumed, note: ""}
    sites: {value: 150, provenance: assumed, note: ""}
    inputs: {value: 20, provenance: assumed, note: "Three of them matter."}
    sampling:
      chains: {value: 2, provenance: assumed, note: ""}
      warmup: {value: 200, provenance: assumed, note: ""}
      draws: {value: 600, provenance: assumed, note: ""}
  bridge:
    sites: {value: 400, provenance: assumed, note: ""}
    sampling:
      chains: {value: 2, provenance: assumed, note: ""}
      warmup: {value: 300, provenance: assumed, note: ""}
      draws: {value: 1000, provenance: assumed, note: ""}

# The remaining studies are ours. `make TARGET=beyond` runs them.
recovery:
  datasets: {value: 6, provenance: assumed, note: "For each variant of the model."}
  sites: {value: 250, provenance: assumed, note: "For training, and as many again for testing."}
  sampling:
    chains: {value: 1, provenance: assumed, note: ""}
    warmup: {value: 150, provenance: assumed, note: ""}
    draws: {value: 250, provenance: assumed, note: ""}

covariates:
  names: {value: [elev, tmin, ppt], provenance: assumed, note: "Elevation, minimum temperature and precipitation."}
  rank: {value: 3, provenance: assumed, note: "Of the spatial factors."}
  separate_rank: {value: 2, provenance: assumed, note: "Of the separate factorisation."}
  knots: {value: 200, provenance: assumed, note: ""}
  sampling:
    chains: {value: 2, provenance: assumed, note: ""}
    warmup: {value: 200, provenance: assumed, note: ""}
    draws: {value: 400, provenance: assumed, note: ""}

held_out:
  folds: {value: 3, provenance: assumed, note: ""}
  blocks: {value: 6, provenance: assumed, note: "Square blocks along the data's longer side."}
  simulated_sites: {value: 900, provenance: assumed, note: ""}
  most_sites: {value: 5000, provenance: assumed, note: "A larger data set is thinned at random."}
  lattice_side: {value: 30, provenance: assumed, note: ""}
  trees: {value: 300, provenance: assumed, note: "Of the random forest; a fifth as many while it is tuned."}
  sampling:
    chains: {value: 1, provenance: assumed, note: "Far shorter than the default, which can only cost our models."}
    warmup: {value: 120, provenance: assumed, note: ""}
    draws: {value: 200, provenance: assumed, note: ""}

explorer:
  rank: {value: 6, provenance: assumed, note: "Of the interactive map: the rank that the published search chose."}
  cell_km: {value: 2.0, provenance: assumed, note: ""}
  draws: {value: 400, provenance: assumed, note: ""}

sensitivity:
  jobs: {value: 8, provenance: assumed, note: "Jobs that share the cases. It alters no result."}
  datasets: {value: 16, provenance: assumed, note: "For each variant: the first of those of Figure 1."}
  classes: {value: 7, provenance: assumed, note: "This and the next three each replace a setting of the design."}
  knots: {value: 100, provenance: assumed, note: ""}
  range: {value: 0.1, provenance: assumed, note: ""}
  priors:
    mu_sd: {value: 10.0, provenance: assumed, note: "Vaguer priors for the fits. The data stay the same."}
    gamma_sd: {value: 2.0, provenance: assumed, note: ""}
    omega: {value: [1.0, 1.0], provenance: assumed, note: ""}
    phi: {value: [2.0, 6.0], provenance: assumed, note: ""}
  omegas: {value: [0.05, 5.0], provenance: assumed, note: "The ends of those of Figure 2."}
  sampling:
    chains: {value: 1, provenance: assumed, note: "Of hmc."}
    warmup: {value: 100, provenance: assumed, note: ""}
    draws: {value: 300, provenance: assumed, note: ""}
  laplace:
    chains: {value: 1, provenance: assumed, note: "Of the paper's sampler."}
    warmup: {value: 300, provenance: assumed, note: ""}
    draws: {value: 1200, provenance: assumed, note: ""}
