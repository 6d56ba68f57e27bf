"""What is made from all the studies: the claims, the diagnostics, the records and the book."""

STUDIES = {
    name: list(getattr(rules, name).input)
    for name in ("simulation", "precision", "forest", "exactness", "tutorial")
}
STUDY_FILES = [file for files in STUDIES.values() for file in files]


rule claims:
    input:
        [file for file in STUDY_FILES if file not in STUDIES["tutorial"]],
    output:
        claims=f"{OUT}/claims.csv",
        convergence=table("convergence"),
    params:
        true_rank=SETTINGS["design"]["rank"],
        test_sites=SETTINGS["design"]["test_sites"],
        knots=SETTINGS["design"]["knots"],
        search=[FOREST["lowest_rank"], FOREST["highest_rank"]],
    log:
        record("claims"),
    benchmark:
        usage("claims")
    script:
        "../scripts/claims.py"


rule settings_table:
    output:
        table("settings"),
    params:
        profile=PROFILE,
        rows=PROVENANCE,
    log:
        record("settings_table"),
    benchmark:
        usage("settings_table")
    script:
        "../scripts/settings_table.py"


SUMMARY_FILES = [*rules.claims.output, *rules.settings_table.output]


rule book:
    input:
        results=STUDY_FILES + SUMMARY_FILES,
        sources=[
            str(path)
            for folder in ("book", "notebooks", "figures/benchmarks", "figures/beyond")
            for path in sorted((ROOT / folder).rglob("*"))
            if path.is_file() and ".ipynb_checkpoints" not in path.parts
        ],
    output:
        f"{OUT}/book/index.html",
    log:
        record("book"),
    benchmark:
        usage("book")
    script:
        "../scripts/book.py"


rule publish:
    """Copy results to figures/, each with its record. `publish_forest` and the like do one study."""
    input:
        STUDY_FILES + SUMMARY_FILES,
    params:
        profile=PROFILE,
    log:
        record("publish"),
    script:
        "../scripts/publish.py"


for study, files in (STUDIES | BEYOND).items():

    rule:
        name:
            f"publish_{study}"
        input:
            files,
        params:
            profile=PROFILE,
            folder="beyond" if study in BEYOND else "",
        log:
            record(f"publish_{study}"),
        script:
            "../scripts/publish.py"


onsuccess:
    search.warn_of_stand_in(Path(SOURCE))
    if Path(rules.book.output[0]).exists():
        print(f"\nThe book is at {Path(rules.book.output[0]).resolve()}")
