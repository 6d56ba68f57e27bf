"""The related papers' studies, and the sensitivity study. Each is a list of independent cases."""

RELATED_SOURCE = f"{OUT}/tables/related_source.json"

if workflow.is_main_process:
    search.retire_substitute(Path(RELATED_SOURCE), catalogue.RELATED_FILES)


rule related_data:
    output:
        RELATED_SOURCE,
    localrule: True
    resources:
        **needs(),
    log:
        record("related_data"),
    benchmark:
        usage("related_data")
    script:
        "../scripts/related_data.py"


for study, tables in catalogue.CASE_TABLES.items():
    data, shared = {"source": RELATED_SOURCE}, {}
    if study == "sensitivity":
        data = {"plots": PLOTS, "source": SOURCE}
        shared = {
            "design": SETTINGS["design"],
            "agreement": pick(AGREEMENT, "knots", "rank"),
            "forest": pick(FOREST, "priors"),
        }
    parts = SETTINGS[study]["jobs"]

    rule:
        name:
            f"{study}_cases"
        input:
            **data,
        output:
            f"{OUT}/{study}/{{part}}_of_{{parts}}.json",
        params:
            seed=SETTINGS["seed"],
            study=study,
            **{study: SETTINGS[study]},
            **shared,
        resources:
            **needs(minutes=60),
        log:
            record(f"{study}_cases/{{part}}_of_{{parts}}"),
        benchmark:
            usage(f"{study}_cases/{{part}}_of_{{parts}}")
        script:
            "../scripts/cases.py"

    rule:
        name:
            f"figure_{study}"
        input:
            parts=[f"{OUT}/{study}/{part + 1}_of_{parts}.json" for part in range(parts)],
            source=data["source"],
        output:
            [file for name in catalogue.STUDIES[study].figures for file in figure(name).values()],
            [table(name) for name in tables],
        params:
            study=study,
            label=SETTINGS["label"],
        resources:
            **needs(),
        log:
            record(f"figure_{study}"),
        benchmark:
            usage(f"figure_{study}")
        script:
            "../scripts/figure_cases.py"

    rule:
        name:
            study
        input:
            getattr(rules, f"figure_{study}").output,


rule related:
    input:
        rules.automultinomial.input,
        rules.kernel_logistic.input,
        rules.lectures.input,
