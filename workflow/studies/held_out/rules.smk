"""The default fit beside its rivals and our two simpler models, whose studies score them."""

from compendium import certificates
from rrsm.io.public import sha256


def published_scores(name):
    """That study's tables in figures/, if they may stand for this run's; or else nothing."""
    folder = ROOT / "figures" / name
    values = {row["setting"]: row["value"] for row in settings.as_text(PROFILE, PROVENANCE)}
    wanted = certificates.settings_behind(catalogue.STUDIES[name], values)
    for record in records.stored([folder]).values() if SETTINGS["held_out"]["reuse"] else ():
        if certificates.certified_settings(record) == wanted and not record.get("changes"):
            return {file: folder / file for file in record["files"]}
    return {}


REUSED = published_scores("rivals") | published_scores("earlier_models")

gather_scores(
    "held_out_fits",
    score_methods(
        "held_out_default",
        "compute.score_default",
        lambda _: pick(SETTINGS["held_out"], "default_draws", "trees"),
        [("default", name) for name in COMPARED_MAPS],
    ),
)

job(
    "figure_held_out",
    "tables.compare",
    input=[
        str(REUSED.get(f"{name}{kind}.csv", table(name + kind)))
        for name in ("held_out_fits", "rivals", "earlier_models")
        for kind in ("", "_groups")
    ],
    output={**figure("held_out"), **tables("held_out_cases", "held_out_targets")},
    params={"reused": {name: sha256(path) for name, path in REUSED.items()}},  # for the record
)

target(rules.figure_held_out.output, rules.held_out_fits_table.output)
