"""The claims of the papers, and every fit's diagnostics, gathered from the studies."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pandas as pd

from .catalogue import STUDIES, Study
from .fits import DIAGNOSTICS, NARROWED
from .jobs import Job, read_table, write_table
from .results import MissingResult, Results
from .verdicts import OURS, Claim, firm_or_inconclusive, in_reduced_run, meets_standard

COLUMNS = [
    "id",
    "paper",
    "claim",
    "published",
    "found",
    "verdict",
    "evidence",
    "fits",
    "unconverged",
    "judged_on",
    "reason",
    "caveat",
]


def summarise(
    results: Results, published: Mapping[str, str] | None = None
) -> dict[str, pd.DataFrame]:
    """The tables `claims`, `claim_errors` and `convergence`, of the studies that have been run.

    A reduced run gives the `published` verdicts, by claim, in place of its own.
    """
    rows = []
    for study in STUDIES.values():
        for claim in judged(study, results):
            if published is None:
                claim = firm_or_inconclusive(claim)
            else:
                claim = in_reduced_run(claim, published.get(claim.id))
            claim = claim._replace(reason=f"{claim.reason or claim.found} {claim.caveat}".strip())
            rows.append({"paper": OURS if claim.is_ours else study.paper, **claim._asdict()})
    claims = pd.DataFrame(rows, columns=[*COLUMNS, "error"])
    errors = pd.DataFrame({"id": claims["id"], "monte_carlo_error": claims.pop("error")})
    return {"claims": claims, "claim_errors": errors, "convergence": _convergence(results)}


def judged(study: Study, results: Results) -> list[Claim]:
    """At face value: before the convergence of the fits is taken into account."""
    with suppress(MissingResult):
        if judge := study.hook("claims", "judge"):
            return list(judge(results))
    return []


def verdict_tables(study: Study, results: Results) -> dict[str, pd.DataFrame]:
    """The study's own tables of verdicts, by name. Most studies have none."""
    tabulate = study.hook("claims", "tabulate")
    return tabulate(results) if tabulate else {}


def _convergence(results: Results) -> pd.DataFrame:
    """From every table that has a row of diagnostics for each fit."""
    files = {path.stem for path in results.paths.values() if path.suffix == ".csv"}
    tables = [results.table(name) for name in sorted(files - {"convergence"})]
    columns = DIAGNOSTICS + NARROWED
    fits = [table.reindex(columns=columns) for table in tables if set(DIAGNOSTICS) <= set(table)]
    if not fits:
        return pd.DataFrame()
    return pd.concat(fits).drop_duplicates(["fit", "seed"]).assign(meets_standard=meets_standard)


def write_claims(job: Job) -> None:
    published: dict[str, str] | None = None
    if job.params.reduced:
        published = {}
        for path in job.input.published:
            published |= dict(read_table(path)[["id", "verdict"]].to_numpy())
    tables = summarise(Results(job.input.results), published)
    for path in map(Path, job.output):
        write_table(tables[path.stem], path)
