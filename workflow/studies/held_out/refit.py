"""How the audit fits a sample of this study again."""

from __future__ import annotations

from functools import partial
from types import SimpleNamespace

import pandas as pd

from compendium.refits import (
    Finding,
    Refits,
    Sample,
    compare,
    job_with,
)
from compendium.results import Results
from studies.kernel_logistic.jura import jura_sites

from .compute import score

# Of a mean log score. The draws vary by machine; the seeds fix the other methods' folds.
ERROR = 0.01


def refits(sample: Sample) -> Refits:
    yield partial(refit, sample.results, "held_out")


def refit(results: Results, table: str) -> Finding:
    """Jura's published split, the only case that is a single fold."""
    job = job_with(results, **results.settings()["held_out"])
    job.wildcards = SimpleNamespace(map="jura")
    old = results.table(table).query("split == 'published'").set_index("method")
    new = pd.concat(score(job, jura_sites(), "random", [])).groupby("method")[["log_score"]].mean()
    return compare(table, "Jura's published split", old, new.loc[old.index], {"log_score": ERROR})
