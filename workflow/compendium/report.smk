"""What is made from all the studies: the claims, the book, and the published results."""

from compendium import history
from compendium.jobs import read_json
from rrsm import InputError

SETTINGS_ROWS = settings.as_text(PROFILE, PROVENANCE)
DEFAULT = [name for name, study in catalogue.STUDIES.items() if not study.beyond]
JUDGED = [name for name, study in catalogue.STUDIES.items() if study.fits or study.has("claims")]
GROUPS = {}
for study in catalogue.STUDIES.values():
    require(study.name in RESULTS, f"{study.name}/rules.smk must name its results with target().")
    if study.group:
        GROUPS.setdefault(study.group, []).append(study.name)


def results_of(names):
    return [file for name in names for file in RESULTS[name]]


def if_committed(params):
    """Snakemake asks while it plans the run, so a refusal does not wait for the fits."""

    def checked(_):
        try:
            if not SETTINGS["label"]:  # a reduced run is refused for being that
                history.committed_head()
        except InputError as error:
            sys.exit(str(error))
        return params

    return checked


for name, members in GROUPS.items():
    alias(name, results_of(members))

job(
    "settings_table",
    "compendium.jobs.write_rows",
    output=table("settings"),
    params={"rows": SETTINGS_ROWS},
    local=True,
)

job(
    "claims",
    "compendium.summary.write_claims",
    input={
        "results": [*results_of(name for name in DEFAULT if name in JUDGED), table("settings")],
        "published": list(map(str, ROOT.glob("figures/claims.csv"))) if SETTINGS["label"] else [],
    },
    params={"reduced": bool(SETTINGS["label"])},
    output={
        "claims": f"{OUT}/claims.csv",
        "errors": table("claim_errors"),
        "convergence": table("convergence"),
    },
    uses=[f"studies.{name}.claims" for name in DEFAULT],
)

job(
    "book",
    "compendium.book.build.build_run",
    input={
        "studies": results_of(DEFAULT),
        "summary": [*rules.claims.output, table("settings")],
        "sources": [
            str(path)
            for folder in ("book", "notebooks", *(f"figures/{n}" for n in ("benchmarks", *GROUPS["beyond"])))
            for path in sorted((ROOT / folder).rglob("*"))
            if path.is_file() and ".ipynb_checkpoints" not in path.parts
        ],
    },
    output=f"{OUT}/book/index.html",
    params={**SETTINGS["book"], "captions": list(map(catalogue.caption, catalogue.FIGURES))},
    uses=fingerprints.modules_in("rrsm"),  # its notebooks and its reference may show any of them
    minutes=30,
    cost=250 if SETTINGS["book"]["notebooks"] else 40,
)

# `publish` copies the default target's results to figures/, and `publish_forest` one study's.
for name, members in {"": DEFAULT, **GROUPS, **{name: [name] for name in RESULTS}}.items():
    studies = [catalogue.STUDIES[member] for member in members]
    sections = [section for study in studies for section in study.settings]
    job(
        f"publish_{name}".removesuffix("_"),
        "compendium.publishing.publish_run",
        input=results_of(members),
        params=if_committed({
            "profile": PROFILE,
            "files": {member: list(map(str, RESULTS[member])) for member in members},
            "rows": SETTINGS_ROWS,
            "sections": sections + ["profile", "seed"] * (not name),
        }),
        local=True,
        threads=workflow.cores,  # two at once would both rewrite the claims
    )


onsuccess:
    for source in Path(OUT, "tables").glob("*_source.json"):
        if read_json(source)["kind"] == "stand-in":
            print(
                f"\nThe {source.stem.removesuffix('_source')} study ran on a simulated stand-in, not on "
                "real plots. To mend that, connect to the internet or set RRSM_DATA_DIR, and run again.",
                file=sys.stderr,
            )
    if Path(rules.book.output[0]).exists():
        print(f"\nThe book is at {Path(rules.book.output[0]).resolve()}")
