"""Running a published fit again, and weighing its published numbers against the new ones."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd

from rrsm import ConvergenceWarning

from ..accounts import Beside, Fits
from ..catalogue import STUDIES
from ..fits import SEED_SHIFT
from ..refits import AGREES, MISMATCH, UNCHECKED, Finding
from ..results import Results
from .published import Published
from .sampling import Refit, accounts
from .weighing import MOST_RUNS, Run, looks

ROUNDING = 1e-6  # of a number's size: the tables keep eight digits, and some draws seven
BY_SEEDS = 3  # of a fit's numbers that have no error from its chains; more would need more runs
DEAR_SECONDS = 15


@dataclass
class Trial:
    """One refit, with as many runs as its numbers need."""

    results: Results
    refit: Refit
    level: float
    """Its share of the audit's chance of a false alarm."""
    seed: int = 0
    """Of the choice among its numbers."""
    reseed: int = 0
    """With 0 the first run has the published seeds. Any other gives all the runs new ones."""
    thorough: bool = False
    """Whether to weigh all its numbers, whatever that costs."""
    made: list[pd.DataFrame] = field(default_factory=list)
    """For each run so far, a row for each number."""

    def run(self, index: int) -> pd.DataFrame:
        while len(self.made) <= index:
            row = self.refit.rows(self.results).iloc[0].to_dict() | {"audit_seed": self.seed}
            before = SEED_SHIFT.set(self.reseed * MOST_RUNS + len(self.made))
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", ConvergenceWarning)
                    self.made.append(self._numbers(self.refit.account.again(self.results, row)))
            finally:
                SEED_SHIFT.reset(before)
        return self.made[index]

    def _numbers(self, new: object) -> pd.DataFrame:
        own = self.refit.account
        tables = new if isinstance(new, dict) and own.table in new else {own.table: new}
        parts = [paired(own, own.read(self.results, own.table), tables[own.table])]
        for other in accounts(STUDIES[self.refit.study]):
            if isinstance(other, Beside) and other.of == own.table and other.table in tables:
                parts.append(paired(other, self.results.table(other.table), tables[other.table]))
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def weighed(self) -> pd.DataFrame:
        """The first run's numbers, less those that it repeats and those that are left for cost."""
        first = self.run(0).dropna(subset=["published", "value"], how="all")
        differing = first[~((first["value"] - first["published"]).abs() <= first["step"])]
        if self.thorough:
            return differing
        by_chains, others = (differing[differing["error"].isna() == flag] for flag in (False, True))
        most = 0 if len(by_chains) and self.refit.seconds > DEAR_SECONDS else BY_SEEDS
        picked = others.sample(min(most, len(others)), random_state=self.seed)
        return pd.concat([by_chains, picked])

    def runs(self) -> Iterator[Run]:
        for index in count():
            numbers = self.run(index).loc[self.weighed.index]
            yield Run(numbers["value"].to_numpy(), numbers["error"].to_numpy())

    def finding(self) -> Finding:
        numbers, table, name = self.weighed, self.refit.account.table, self.refit.name
        if numbers.empty:
            return Finding(AGREES, f"{table}.csv", f"{name} gives the same numbers")
        published, steps = numbers["published"].to_numpy(), numbers["step"].to_numpy()
        for look in looks(published, steps, self.runs(), self.level / len(numbers)):
            if look.failed.any():
                worst = int(look.failed.argmax())
                number = numbers.iloc[worst]
                detail = (
                    f"{number['number']} is {number['published']:.6g}, but {look.runs} runs of "
                    f"{name} give {look.mean[worst]:.6g}, {look.distance[worst]:.1f} errors away"
                )
                return Finding(MISMATCH, f"{number['table']}.csv", detail)
        runs = f"{look.runs} runs" if look.runs > 1 else "one run"
        detail = f"{name} agrees within {look.distance.max():.1f} Monte Carlo errors, by {runs}"
        return Finding(AGREES, f"{table}.csv", detail)


def paired(account: Fits | Beside, published: pd.DataFrame, new: object) -> pd.DataFrame:
    """A row for each number of the new rows, with the published one. A missing one is NaN."""
    keys = list(account.keys)
    rows = pd.DataFrame([new] if isinstance(new, dict) else new)
    # The keys must be rounded and typed as those that were written to a file.
    text = io.StringIO(rows.to_csv(index=False, float_format="%.8g"))
    rows = pd.read_csv(text, keep_default_na=False, na_values=[""])
    old = rows[keys].merge(published, "left", keys, validate="many_to_one")
    names = [", ".join(map(str, key)) for key in rows[keys].itertuples(index=False)]
    if isinstance(account, Fits):  # a run may fill only some columns of a table beside its own
        rows = rows.reindex(columns=list(dict.fromkeys([*rows, *account.numbers])))
    parts = []
    for column, error in account.numbers.items():
        if column in rows:
            step = 0 if isinstance(error, str) else error
            part = {
                "number": [f"{column} of {name}" for name in names],
                "published": old[column].astype(float),
                "value": rows[column].astype(float),
                "error": rows.get(error, np.nan) if isinstance(error, str) else np.nan,
                "step": step + ROUNDING * old[column].abs(),
            }
            parts.append(pd.DataFrame(part))
    return pd.concat(parts).assign(table=account.table)


def attempt(published: Published, study: str, check: Callable[[], Finding]) -> Finding:
    warnings.simplefilter("ignore", ConvergenceWarning)
    try:
        return check()
    except Exception as error:
        if published.lacks_data(error):
            return Finding(UNCHECKED, study, "cannot be refitted without the public data")
        return Finding(MISMATCH, study, f"cannot be refitted: {error!r}")
