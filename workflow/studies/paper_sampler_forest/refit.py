"""How the audit checks this study's tables."""

from compendium.accounts import Fits, Unchecked
from compendium.refits import Row
from compendium.results import Results
from studies.forest.refit import one_chain
from studies.paper_sampler.refit import PAPERS_CHAINS


def again(results: Results, row: Row) -> Row:
    new = one_chain(results, row)
    return new | {"waic": new["deviance"], "waic_mcse": new["mcse"]}


TABLES = [
    Fits("paper_sampler_forest_fits", again, {"waic": "waic_mcse"}, where="role == 'converged'"),
    Unchecked("paper_sampler_forest_fits", PAPERS_CHAINS, where="role == 'paper'"),
    Unchecked("paper_sampler_forest", PAPERS_CHAINS),
]
