"""Section 4 of the paper: the forest plots. Figures 3 to 5."""

FOREST = SETTINGS["forest"]
PLOTS, REGION = f"{OUT}/forest/plots.csv", f"{OUT}/forest/region.json"
SOURCE = f"{OUT}/tables/forest_source.json"
FOREST_MODEL = {**SEED, **pick(FOREST, "knots", "priors")}
FIA_OPTIONS = pick(FOREST, "fia_since", "fia_periodic", "fia_weighted")
require(
    FOREST["lowest_rank"] <= FOREST["highest_rank"],
    "forest.lowest_rank must not be above forest.highest_rank.",
)


def datamart_files():
    """As inputs, so that a new table reruns the study."""
    from rrsm.io import fia

    return [str(path) for path in fia.table_files(Path(FOREST["fia_dir"]))]


def bracket():
    from compendium.jobs import read_json

    classes = read_json(checkpoints.forest_data.get().output.source)["classes"]
    high = min(FOREST["highest_rank"], classes - 1)
    return min(FOREST["lowest_rank"], high), high


def searched():
    """Replay the search. Asking for a rank not yet fitted makes Snakemake fit it and ask again."""
    from compendium.jobs import read_table

    from rrsm.selection import Score, ternary_search

    def score(rank):
        row = read_table(checkpoints.forest_fit.get(rank=rank).output.score).iloc[0]
        return Score(row["deviance"], row["mcse"])

    return ternary_search(score, *bracket())


def every_score(wildcards):
    low, high = bracket()
    return [f"{OUT}/forest/rank_{rank}.csv" for rank in range(low, high + 1) if FOREST["every_rank"]]


def check_classes():
    """As soon as the plots are read, so that a misspelt class does not wait for the fits."""
    from compendium.jobs import read_table
    from studies.forest.classes import choose_classes

    from rrsm import InputError

    labels = read_table(checkpoints.forest_data.get().output.plots)["label"].astype(str)
    try:
        choose_classes(labels.value_counts(), FOREST["maps"])
    except InputError as error:
        require(False, str(error))


def best_fit(wildcards):
    check_classes()
    scores = searched()
    return f"{OUT}/forest/rank_{min(scores, key=scores.get)}.nc"


job(
    "forest_data",
    "datamart.retrieve" if FOREST["fia_dir"] else "blue_ridge.retrieve",
    input=datamart_files() if FOREST["fia_dir"] else [],
    output={"plots": PLOTS, "region": REGION, "source": SOURCE},
    params={**SEED, **pick(FOREST, "fia_dir", "fia_ecoregion"), **(FIA_OPTIONS if FOREST["fia_dir"] else {})},
    local=True,
    is_checkpoint=True,
    gb=3,
    cost=12,
)

job(
    "forest_fit",
    "compute.fit_candidate",
    input={"plots": PLOTS},
    output={"fit": OUT + "/forest/rank_{rank}.nc", "score": OUT + "/forest/rank_{rank}.csv"},
    params={**FOREST_MODEL, "sampling": FOREST["sampling"]},
    # A reduced run's chains are too short to repay the start of a process each.
    threads=1 if SETTINGS["label"] else FOREST["sampling"]["chains"],
    is_checkpoint=True,
    gb=3,
    minutes=30,
    literal=1440,
    cost=20,
)

job(
    "forest_timing",
    "compute.time_cycles",
    input={"plots": PLOTS, "source": SOURCE},
    output=f"{OUT}/forest/timing.csv",
    params={**FOREST_MODEL, **FOREST["timing"]},
    threads=workflow.cores,  # it uses one, but its times mean nothing beside other jobs
    cost=15,
)

job(
    "forest_predict",
    "maps.predict",
    input={"fit": best_fit, "region": REGION},
    output={
        "cells": f"{OUT}/forest/cells.csv",
        "areas": f"{OUT}/forest/areas.csv",
        "about": f"{OUT}/tables/forest_maps.json",
    },
    params=FOREST["maps"],
    threads=2,
    gb=4,
    cost=15,
)

job(
    "figure_3",
    "tables.figure_3",
    input={"plots": PLOTS, "region": REGION, "source": SOURCE},
    output=figure("fig3_plots"),
)

job(
    "figure_4",
    "tables.figure_4",
    input={
        "scores": lambda _: [f"{OUT}/forest/rank_{rank}.csv" for rank in searched()],
        "source": SOURCE,
    },
    output=figure("fig4_ternary_search"),
    uses=["rrsm.selection"],
)

job(
    "figure_waic_by_rank",
    "tables.waic_by_rank",
    input={"search": rules.figure_4.output.csv, "scores": every_score, "source": SOURCE},
    output=figure("waic_by_rank"),
)

job(
    "figure_5",
    "tables.figure_5",
    input={**rules.forest_predict.output, "plots": PLOTS, "region": REGION, "source": SOURCE},
    output=figures("fig5a_one_class", "fig5b_union", "fig5c_occurrence"),
    cost=5,
)

job(
    "figure_cycle_time",
    "tables.cycle_time",
    input={"timing": rules.forest_timing.output[0], "source": SOURCE},
    output=figure("cycle_time"),
)

target(
    rules.figure_3.output,
    rules.figure_4.output,
    rules.figure_waic_by_rank.output,
    rules.figure_5.output,
    rules.figure_cycle_time.output,
    rules.forest_predict.output.about,
    SOURCE,
)
