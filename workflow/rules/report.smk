"""What is made from all the studies: the claims, the diagnostics, the records and the book."""

STUDIES = {
    name: list(getattr(rules, name).input)
    for name, study in catalogue.STUDIES.items()
    if not study.beyond and name != "dag"
}
SETTINGS_ROWS = settings.as_text(PROFILE, PROVENANCE)


rule settings_table:
    output:
        table("settings"),
    params:
        rows=SETTINGS_ROWS,
    localrule: True
    resources:
        **needs(),
    log:
        record("settings_table"),
    benchmark:
        usage("settings_table")
    script:
        "../scripts/settings_table.py"


rule claims:
    input:
        [file for name, files in STUDIES.items() if name != "tutorial" for file in files],
        rules.settings_table.output,
    output:
        claims=f"{OUT}/claims.csv",
        errors=table("claim_errors"),
        convergence=table("convergence"),
    resources:
        **needs(),
    log:
        record("claims"),
    benchmark:
        usage("claims")
    script:
        "../scripts/claims.py"


rule figure_dag:
    output:
        **figure("dag"),
    params:
        rows=lambda _: graph.edges(workflow.rules, BEYOND["beyond"]),
        label="",
    resources:
        **needs(),
    log:
        record("figure_dag"),
    benchmark:
        usage("figure_dag")
    script:
        "../scripts/figure_dag.py"


rule dag:
    input:
        rules.figure_dag.output,


STUDIES["dag"] = list(rules.dag.input)
STUDY_FILES = [file for files in STUDIES.values() for file in files]


rule book:
    input:
        studies=STUDY_FILES,
        summary=[*rules.claims.output, *rules.settings_table.output],
        sources=[
            str(path)
            for folder in ("book", "notebooks", "figures/benchmarks", "figures/beyond")
            for path in sorted((ROOT / folder).rglob("*"))
            if path.is_file() and ".ipynb_checkpoints" not in path.parts
        ],
    output:
        f"{OUT}/book/index.html",
    params:
        **SETTINGS["book"],
    resources:
        **needs(minutes=30),
    log:
        record("book"),
    benchmark:
        usage("book")
    script:
        "../scripts/book.py"


def sections(name):
    """Of the settings, those whose published values a publishing rule replaces."""
    if name in catalogue.STUDIES:
        return list(catalogue.STUDIES[name].sections)
    members = [key for key, study in catalogue.STUDIES.items() if study.beyond == (name == "beyond")]
    return [s for key in members for s in sections(key)] + ["profile", "seed"] * (name == "all")


# `publish` copies the default target's results to figures/, and `publish_forest` those of one study.
for study, files in {"all": STUDY_FILES, **STUDIES, **BEYOND}.items():
    publisher = f"publish_{study}".removesuffix("_all")

    rule:
        name:
            publisher
        input:
            files,
        params:
            profile=PROFILE,
            folder="beyond" if study in BEYOND else "",
            rows=SETTINGS_ROWS,
            sections=sections(study),
        localrule: True
        threads: workflow.cores  # two at once would both rewrite the claims
        resources:
            **needs(),
        log:
            record(publisher),
        script:
            "../scripts/publish.py"


onsuccess:
    search.warn_of_stand_in(Path(SOURCE))
    if Path(rules.book.output[0]).exists():
        print(f"\nThe book is at {Path(rules.book.output[0]).resolve()}")
