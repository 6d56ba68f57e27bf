"""Section 4 of the paper: the forest plots. Figures 3 to 5."""

from compendium import search
from compendium.forest_sources import PUBLIC_FILES

FOREST = SETTINGS["forest"]
PLOTS = f"{OUT}/forest/plots.csv"
REGION = f"{OUT}/forest/region.json"
SOURCE = f"{OUT}/tables/forest_source.json"
FOREST_MODEL = {"seed": SETTINGS["seed"], **pick(FOREST, "knots", "priors")}

if workflow.is_main_process:
    search.retire_substitute(Path(SOURCE), PUBLIC_FILES)


checkpoint forest_data:
    input:
        search.datamart_files(FOREST["fia_dir"]),
    output:
        plots=PLOTS,
        region=REGION,
        source=SOURCE,
    params:
        seed=SETTINGS["seed"],
        **pick(FOREST, "fia_dir", "fia_ecoregion"),
    localrule: True
    resources:
        **needs(gb=3),
    log:
        record("forest_data"),
    benchmark:
        usage("forest_data")
    script:
        "../scripts/forest_data.py"


checkpoint forest_fit:
    input:
        plots=PLOTS,
    output:
        fit=f"{OUT}/forest/rank_{{rank}}.nc",
        score=f"{OUT}/forest/rank_{{rank}}.csv",
    params:
        **FOREST_MODEL,
        sampling=FOREST["sampling"],
    threads: FOREST["sampling"]["chains"]
    resources:
        **needs(gb=3, minutes=30, literal=1440),
    log:
        record("forest_fit/{rank}"),
    benchmark:
        usage("forest_fit/{rank}")
    script:
        "../scripts/forest_fit.py"


def searched():
    """Replay the search. Asking for a rank not yet fitted makes Snakemake fit it and ask again."""
    return search.replay(
        checkpoints.forest_data.get().output.source,
        lambda rank: checkpoints.forest_fit.get(rank=rank).output.score,
        FOREST["lowest_rank"],
        FOREST["highest_rank"],
    )


def best_fit(wildcards):
    scores = searched()
    return f"{OUT}/forest/rank_{min(scores, key=scores.get)}.nc"


rule forest_timing:
    input:
        plots=PLOTS,
        source=SOURCE,
    output:
        f"{OUT}/forest/timing.csv",
    params:
        **FOREST_MODEL,
        **FOREST["timing"],
    threads: workflow.cores  # it uses one, but its times mean nothing beside other jobs
    resources:
        **needs(),
    log:
        record("forest_timing"),
    benchmark:
        usage("forest_timing")
    script:
        "../scripts/forest_timing.py"


rule forest_predict:
    input:
        fit=best_fit,
        region=REGION,
    output:
        cells=f"{OUT}/forest/cells.csv",
        areas=f"{OUT}/forest/areas.csv",
        about=f"{OUT}/tables/forest_maps.json",
    params:
        **FOREST["maps"],
    threads: 2
    resources:
        **needs(gb=4),
    log:
        record("forest_predict"),
    benchmark:
        usage("forest_predict")
    script:
        "../scripts/forest_predict.py"


rule figure_3:
    input:
        plots=PLOTS,
        region=REGION,
        source=SOURCE,
    output:
        **figure("fig3_plots"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_3"),
    benchmark:
        usage("figure_3")
    script:
        "../scripts/figure_3.py"


rule figure_4:
    input:
        scores=lambda _: [f"{OUT}/forest/rank_{rank}.csv" for rank in searched()],
        source=SOURCE,
    output:
        **figure("fig4_ternary_search"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_4"),
    benchmark:
        usage("figure_4")
    script:
        "../scripts/figure_4.py"


rule figure_5:
    input:
        **rules.forest_predict.output,
        region=REGION,
        source=SOURCE,
    output:
        *figure("fig5a_one_class").values(),
        *figure("fig5b_union").values(),
        *figure("fig5c_occurrence").values(),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_5"),
    benchmark:
        usage("figure_5")
    script:
        "../scripts/figure_5.py"


rule figure_cycle_time:
    input:
        timing=rules.forest_timing.output[0],
        source=SOURCE,
    output:
        **figure("cycle_time"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_cycle_time"),
    benchmark:
        usage("figure_cycle_time")
    script:
        "../scripts/figure_cycle_time.py"


rule forest:
    input:
        rules.figure_3.output,
        rules.figure_4.output,
        rules.figure_5.output,
        rules.figure_cycle_time.output,
        rules.forest_predict.output.about,
        SOURCE,
