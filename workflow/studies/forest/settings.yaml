# CONTRIBUTING.md explains the keys.
study:
  title: The forest plots (section 4 of the paper)
  place: 4
  chapter: forest
  never_runs: [rrsm.nearest]
  paper: reduced-rank
  fits:
    fig4_ternary_search: fig4_ternary_search
    waic_by_rank: waic_by_rank
    fig5a_one_class: fig4_ternary_search
    fig5b_union: fig4_ternary_search
    fig5c_occurrence: fig4_ternary_search

forest:
  fia_dir: {value: "", kind: text, provenance: assumed, note: "A folder of FIA DataMart tables. Empty means the public plots of Doser et al."}
  fia_ecoregion: {value: M221D, kind: text, provenance: assumed, note: "With fia_dir, the ECOSUBCD prefix to keep: the Blue Ridge section. Empty keeps all."}
  fia_since: {value: 0, kind: natural, provenance: assumed, note: "With fia_dir, leave out plots last measured before this year. 0 keeps all."}
  fia_periodic: {value: true, kind: switch, provenance: assumed, note: "With fia_dir, whether to keep the periodic inventories, which came before the annual design."}
  fia_weighted: {value: false, kind: switch, provenance: assumed, note: "With fia_dir, count live trees per acre (TPA_UNADJ) and not rows. The paper says only most frequent."}
  knots: {value: 1000, quick: 100, test: 15, kind: count, provenance: assumed, note: "Drawing them from the plots at random is stated; their number is not."}
  lowest_rank: {value: 1, kind: count, provenance: assumed, note: "A ternary search on WAIC, with nine candidates, is stated."}
  highest_rank: {value: 15, quick: 9, test: 4, kind: count, provenance: assumed, note: "Lowered to full rank if there are fewer classes."}
  every_rank: {value: false, full: true, test: true, kind: switch, provenance: assumed, note: "Whether to fit the ranks that the search skips too, so as to judge it."}
  priors:
    mu_sd: {value: 3.0, kind: positive, provenance: assumed}
    gamma_sd: {value: 1.0, kind: positive, provenance: assumed}
    omega: {value: [4.0, 4.0], kind: shape_rate, provenance: assumed, note: "Shape and rate."}
    phi: {value: [4.0, 0.13333333333333333], kind: shape_rate, provenance: assumed, note: "Shape and rate, in km: a mean of 30 km."}
  sampling:
    sampler: {value: laplace-mh, full: hmc, quick: hmc, test: hmc, kind: sampler, provenance: stated, note: "laplace-mh is the paper's Gibbs sampler, and hmc is ours for the same posterior."}
    chains: {value: 1, full: 4, quick: 1, test: 1, kind: count, provenance: assumed}
    warmup: {value: 3000, full: 300, quick: 30, test: 15, kind: natural, provenance: assumed, note: "As stated for the simulation."}
    draws: {value: 10000, full: 600, quick: 40, test: 20, kind: draws, provenance: assumed, note: "As stated for the simulation."}
    extensions: {value: 0, full: 1, quick: 0, test: 0, kind: natural, provenance: assumed}
  timing:
    ranks: {value: [1, 4, 8, 12, 15], test: [1, 2, 3], kind: counts, minItems: 3, provenance: assumed, note: "Ranks at which a cycle of the paper's sampler is timed."}
    cycles: {value: 4, full: 12, quick: 2, test: 2, kind: count, minimum: 2, provenance: assumed, note: "Timed at each rank."}
  maps:
    cell_km: {value: 1.0, test: 5.0, kind: positive, provenance: stated, note: "The prediction grid."}
    draws: {value: 400, quick: 20, test: 10, kind: count, provenance: assumed, note: "Draws behind each map."}
    one_class: {value: "", kind: text, provenance: assumed, note: "The class of Figure 5a. Empty means yellow-poplar, or else the most frequent class."}
    union: {value: "", kind: text, provenance: assumed, note: "Figure 5b joins the classes with this word in their name. Empty means the oaks, or else the three most frequent classes."}
    occurrence: {value: "", kind: text, provenance: assumed, note: "The class of Figure 5c. Empty means loblolly pine, or else the class nearest 2% of the plots."}
    area_km: {value: 5.0, test: 20.0, kind: positive, provenance: assumed, note: "The side of Figure 5c's square areas."}
