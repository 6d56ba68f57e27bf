"""Section 3.1 of the paper: choosing the rank. Figure 1."""

DESIGN, SIMULATION = SETTINGS["design"], SETTINGS["simulation"]
require(
    max(SIMULATION["ranks"]) == DESIGN["classes"] - 1 and DESIGN["rank"] in SIMULATION["ranks"],
    "simulation.ranks must hold design.rank, and end at design.classes - 1.",
)
require(
    DESIGN["test_sites"] <= DESIGN["grid_side"] ** 2 - 10,
    "design.test_sites must leave at least 10 sites of the grid for training.",
)

job(
    "simulation_data",
    "compute.simulate_batch",
    output=OUT + "/simulation/data_{first}-{last}.npz",
    params={**SEED, "design": DESIGN},
)

job(
    "simulation_fit",
    "compute.fit_batch",
    input=rules.simulation_data.output,
    output=OUT + "/simulation/scores_{first}-{last}.csv",
    params={
        **SEED,
        **pick(SIMULATION, "ranks", "sampling", "lpd_error"),
        "priors": DESIGN["priors"],
        "draws": SIMULATION["test_draws"],
    },
    minutes=30,
    literal=60,
    cost=50,
)

job(
    "figure_1",
    "tables.figure_1",
    input=expand(OUT + "/simulation/scores_{batch}.csv", batch=batches("simulation")),
    output={**figure("fig1_rank_selection"), "fits": table("simulation_fits")},
    params={"true_rank": DESIGN["rank"]},
)

target(rules.figure_1.output)
