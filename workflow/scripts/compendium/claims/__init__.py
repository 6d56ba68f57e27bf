"""The claims of the four papers, and every fit's diagnostics, from the studies' tables."""

from __future__ import annotations

import pandas as pd

from ..catalogue import STUDIES
from ..fits import DIAGNOSTICS
from ..results import Results
from . import automultinomial, kernel_logistic, lectures, reduced_rank

# Each paper's rules, and a table without which its studies have not been run.
PAPERS = {
    "reduced-rank": (reduced_rank.judge, "simulation_fits"),
    "automultinomial": (automultinomial.judge, "lattice_estimates"),
    "kernel-logistic": (kernel_logistic.judge, "truncated_scores"),
    "lectures": (lectures.judge, "lecture_table"),
}


def summarise(results: Results) -> dict[str, pd.DataFrame]:
    """The tables `claims`, `claim_errors` and `convergence`."""
    claims = pd.DataFrame(
        {"id": claim.id, "paper": paper, **claim._asdict()}
        for paper, (judge, needed) in PAPERS.items()
        if f"{needed}.csv" in results.paths
        for claim in judge(results)
    )
    errors = pd.DataFrame({"id": claims["id"], "monte_carlo_error": claims.pop("error")})
    names = [n for study in STUDIES.values() if not study.beyond for n in study.figures.values()]
    present = [name for name in dict.fromkeys(names) if name and f"{name}.csv" in results.paths]
    fits = [results.table(name)[DIAGNOSTICS] for name in present]
    return {
        "claims": claims,
        "claim_errors": errors,
        "convergence": pd.concat(fits).drop_duplicates("fit"),
    }
