"""How the audit checks this study's tables."""

import pandas as pd

from compendium.accounts import Fits
from compendium.refits import Row
from compendium.results import Results
from studies.forest.refit import (
    CELLS,
    DEVIANCE,
    PLACE,
    chances,
    mean_and_error,
    one_chain,
    short_fit,
)


def again(results: Results, row: Row) -> pd.DataFrame:
    """At some of the cells. The table holds thousandths."""
    cells = results.table("explorer").sample(CELLS, random_state=row["audit_seed"])
    draws = chances(short_fit(results, results.settings()["explorer"]["rank"]), cells)
    found = mean_and_error("share", draws.values)
    index = pd.MultiIndex.from_frame(cells[PLACE])
    columns = {k: pd.DataFrame(1000 * v, index, draws["class"].values) for k, v in found.items()}
    return pd.concat(columns, axis=1).stack().rename_axis([*PLACE, "class"]).reset_index()


def by_class(results: Results, name: str) -> pd.DataFrame:
    return results.table(name).melt(PLACE, var_name="class", value_name="share")


TABLES = [
    Fits("explorer", again, {"share": "share_error"}, by="", keys=[*PLACE, "class"], read=by_class),
    Fits("explorer_fit", one_chain, DEVIANCE),
]
