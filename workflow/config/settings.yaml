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

# The studies of the extensions are ours. `make TARGET=beyond` runs them.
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
  trees: {value: 300, provenance: assumed, note: "Of the random forest; a fifth as many while it is tuned."}
  sampling:
    chains: {value: 1, provenance: assumed, note: "Far shorter than the default, which can only cost our models."}
    warmup: {value: 120, provenance: assumed, note: ""}
    draws: {value: 200, provenance: assumed, note: ""}
