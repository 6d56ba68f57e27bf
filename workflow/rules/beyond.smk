"""Our own studies of the extensions and the defaults. They are not part of the default target."""

from compendium import class_maps, recovery
from compendium.forest_covariates import COVARIATE_FILES, FORMS

COVARIATES_SOURCE = f"{OUT}/tables/covariates_source.json"
HELD_OUT_SOURCE = f"{OUT}/tables/held_out_source.json"

if workflow.is_main_process:
    search.retire_substitute(Path(COVARIATES_SOURCE), PUBLIC_FILES + COVARIATE_FILES)
    search.retire_substitute(Path(HELD_OUT_SOURCE), class_maps.FILES)


rule recovery_fit:
    output:
        f"{OUT}/recovery/{{study}}.csv",
    params:
        seed=SETTINGS["seed"],
        **SETTINGS["recovery"],
    resources:
        **needs(),
    log:
        record("recovery_fit/{study}"),
    benchmark:
        usage("recovery_fit/{study}")
    script:
        "../scripts/recovery_fit.py"


rule figure_recovery:
    input:
        expand(rules.recovery_fit.output, study=recovery.STUDIES),
    output:
        **figure("recovery"),
        fits=table("recovery_fits"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_recovery"),
    benchmark:
        usage("figure_recovery")
    script:
        "../scripts/figure_recovery.py"


rule skew_fit:
    output:
        f"{OUT}/precision/skew_{{omega}}.csv",
    params:
        seed=SETTINGS["seed"],
        design=SETTINGS["design"],
        sampling={"sampler": "skew-mh", "chains": 1, **pick(PRECISION["knots"], "warmup", "draws")},
    resources:
        **needs(minutes=30),
    log:
        record("skew_fit/{omega}"),
    benchmark:
        usage("skew_fit/{omega}")
    script:
        "../scripts/skew_fit.py"


rule figure_skew:
    input:
        expand([rules.precision_fit.output.table, *rules.skew_fit.output], omega=OMEGAS),
    output:
        **figure("skew_acceptance"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_skew"),
    benchmark:
        usage("figure_skew")
    script:
        "../scripts/figure_skew.py"


rule auto_rank_fit:
    input:
        rules.simulation_data.output,
    output:
        f"{OUT}/simulation/auto_{{first}}-{{last}}.csv",
    params:
        seed=SETTINGS["seed"],
        priors=pick(SETTINGS["design"]["priors"], "mu_sd", "phi"),
        ranks=["auto"],
        sampling={**SETTINGS["simulation"]["sampling"], "sampler": "hmc"},
        draws=SETTINGS["simulation"]["test_draws"],
    resources:
        **needs(minutes=20),
    log:
        record("auto_rank_fit/{first}-{last}"),
    benchmark:
        usage("auto_rank_fit/{first}-{last}")
    script:
        "../scripts/simulation_fit.py"


rule auto_rank_forest:
    input:
        plots=PLOTS,
    output:
        f"{OUT}/forest/auto.csv",
    params:
        **{**FOREST_MODEL, "priors": pick(FOREST["priors"], "mu_sd", "phi")},
        sampling={**FOREST["sampling"], "sampler": "hmc"},
    threads: FOREST["sampling"]["chains"]
    resources:
        **needs(gb=3, minutes=30, literal=240),
    log:
        record("auto_rank_forest"),
    benchmark:
        usage("auto_rank_forest")
    script:
        "../scripts/auto_rank_forest.py"


rule figure_auto_rank:
    input:
        fixed=rules.figure_1.output.fits,
        auto=expand(f"{OUT}/simulation/auto_{{batch}}.csv", batch=batches("simulation")),
        search=rules.figure_4.output.csv,
        forest=rules.auto_rank_forest.output[0],
        source=SOURCE,
    output:
        **figure("auto_rank"),
        fits=table("auto_rank_fits"),
    params:
        true_rank=SETTINGS["design"]["rank"],
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_auto_rank"),
    benchmark:
        usage("figure_auto_rank")
    script:
        "../scripts/figure_auto_rank.py"


rule covariates_data:
    output:
        plots=f"{OUT}/covariates/plots.csv",
        grid=f"{OUT}/covariates/grid.csv",
        region=f"{OUT}/covariates/region.json",
        source=COVARIATES_SOURCE,
    params:
        names=SETTINGS["covariates"]["names"],
    localrule: True
    resources:
        **needs(gb=3),
    log:
        record("covariates_data"),
    benchmark:
        usage("covariates_data")
    script:
        "../scripts/covariates_data.py"


rule covariates_fit:
    input:
        **rules.covariates_data.output,
    output:
        f"{OUT}/covariates/{{form}}.npz",
    params:
        seed=SETTINGS["seed"],
        priors=FOREST["priors"],
        **SETTINGS["covariates"],
    resources:
        **needs(),
    log:
        record("covariates_fit/{form}"),
    benchmark:
        usage("covariates_fit/{form}")
    script:
        "../scripts/covariates_fit.py"


rule figure_covariates:
    input:
        **rules.covariates_data.output,
        fits=expand(rules.covariates_fit.output, form=FORMS),
    output:
        **figure("covariates"),
        grid=table("covariates_map"),
    params:
        label=SETTINGS["label"],
    resources:
        **needs(),
    log:
        record("figure_covariates"),
    benchmark:
        usage("figure_covariates")
    script:
        "../scripts/figure_covariates.py"


rule held_out_data:
    output:
        points=f"{OUT}/held_out/points.csv",
        source=HELD_OUT_SOURCE,
    params:
        seed=SETTINGS["seed"],
        **pick(SETTINGS["held_out"], "simulated_sites", "most_sites", "lattice_side"),
    localrule: True
    resources:
        **needs(gb=3),
    log:
        record("held_out_data"),
    benchmark:
        usage("held_out_data")
    script:
        "../scripts/held_out_data.py"


rule held_out_fit:
    input:
        points=rules.held_out_data.output.points,
    output:
        sites=f"{OUT}/held_out/sites_{{map}}.csv",
        fits=f"{OUT}/held_out/fits_{{map}}.csv",
    params:
        seed=SETTINGS["seed"],
        **pick(SETTINGS["held_out"], "folds", "blocks", "trees", "sampling"),
    resources:
        **needs(minutes=60),
    log:
        record("held_out_fit/{map}"),
    benchmark:
        usage("held_out_fit/{map}")
    script:
        "../scripts/held_out_fit.py"


for study, maps, methods in (
    ("held_out", class_maps.POINTS, ["Kernel smoother", "Random forest", "Paper's model"]),
    (
        "head_to_head",
        class_maps.TITLES,
        ["Kernel logistic", "BME", "Kriging", "Cokriging", "Automultinomial"],
    ),
):

    rule:
        name:
            f"figure_{study}"
        input:
            sites=expand(rules.held_out_fit.output.sites, map=maps),
            fits=expand(rules.held_out_fit.output.fits, map=maps),
            source=HELD_OUT_SOURCE,
        output:
            **figure(study),
            fits=table(f"{study}_fits"),
        params:
            methods=["Frequencies", *methods, "Our defaults"],
            label=SETTINGS["label"],
        resources:
            **needs(),
        log:
            record(f"figure_{study}"),
        benchmark:
            usage(f"figure_{study}")
        script:
            "../scripts/figure_held_out.py"


rule explorer_map:
    input:
        plots=PLOTS,
        region=REGION,
    output:
        cells=table("explorer"),
        fit=table("explorer_fit"),
    params:
        **FOREST_MODEL,
        **SETTINGS["explorer"],
        sampling=FOREST["sampling"] | {"sampler": "hmc"},
    threads: FOREST["sampling"]["chains"]
    resources:
        **needs(gb=3, minutes=30, literal=240),
    log:
        record("explorer_map"),
    benchmark:
        usage("explorer_map")
    script:
        "../scripts/explorer_map.py"


BEYOND = {
    name: list((rules.explorer_map if name == "explorer" else getattr(rules, f"figure_{name}")).output)
    for name, study in catalogue.STUDIES.items()
    if study.beyond
}
BEYOND["beyond"] = [file for files in BEYOND.values() for file in files]

for study in (name for name in BEYOND if name not in catalogue.CASE_TABLES):

    rule:
        name:
            study
        input:
            BEYOND[study],
