"""How the audit checks this study's tables."""

import pandas as pd

from compendium.accounts import Fits, Rebuilt, by_rule
from compendium.results import Results
from studies.forest.refit import DEVIANCE, one_chain
from studies.simulation.refit import SCORES, again

from .tables import auto_rank

FITS, SIMULATED, FOREST = "auto_rank_fits", "dataset.notna()", "dataset.isna()"


def summary(results: Results) -> pd.DataFrame:
    fits, rank = results.table(FITS), results.settings()["design"]["rank"]
    inputs = {"auto": [fits.query(SIMULATED)], "forest": fits.query(FOREST)}
    return by_rule(auto_rank, {"fixed": results.table("simulation_fits"), **inputs}, true_rank=rank)


TABLES = [
    Fits(FITS, again, SCORES, where=SIMULATED),
    Fits(FITS, one_chain, DEVIANCE, where=FOREST),
    Rebuilt("auto_rank", summary),
]
