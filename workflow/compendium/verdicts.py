"""What a claim is, and how a statement about estimates is judged.

A statement holds or fails only if it does so by two standard errors; otherwise the evidence is
inconclusive. A verdict is firm only if the fits behind it have converged.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd
from scipy import stats

from rrsm.chains.diagnostics import MAX_DIVERGENT_SHARE

REPRODUCED, DIFFERS, INCONCLUSIVE = "reproduced", "differs", "inconclusive"
NOT_COMPARABLE, NOT_TESTED, TOO_SMALL = "not comparable", "not tested", "too small to judge"
OURS = "ours"
"""In place of a paper, for a test that no source made. It stays out of every tally."""
MOST_UNCONVERGED = 0.01
"""The share of a firm verdict's fits that may miss the standard."""


class Claim(NamedTuple):
    id: str
    claim: str
    published: str
    found: str
    verdict: str
    evidence: str
    error: str
    """The Monte Carlo error of what was found."""
    fits: int = 0
    """How many runs of a sampler the verdict rests on."""
    unconverged: int = 0
    any_size: bool = False
    """Whether every profile computes it in full."""

    reason: str = ""
    """Why it has its verdict, in a plain sentence. Without one, what was found is the reason."""
    judged_on: str = ""
    """The quantities on which alone the convergence of some of its fits was judged."""
    is_ours: bool = False
    """Whether it is our own test, and no claim of the study's paper."""
    caveat: str = ""
    """A finding that does not decide the verdict, but without which the verdict would mislead."""

    def resting_on(self, *fits: pd.DataFrame) -> Claim:
        """Each table has a row of diagnostics for each fit."""
        sound = [meets_standard(table) for table in fits if len(table)]
        count = sum(map(len, sound))
        claim = self._replace(fits=count, unconverged=count - int(sum(map(sum, sound))))
        narrowed = [name for t in fits if "judged_on" in t for name in t["judged_on"].dropna()]
        if not narrowed:
            return claim
        names = "; ".join(sorted(set(narrowed)))
        note = f"Convergence is judged on {names} alone in {_of_its(len(narrowed), count)}."
        return claim._replace(judged_on=names, evidence=f"{self.evidence} {note}")


def weighed(
    name: str,
    claim: str,
    published: str,
    found: str,
    statements: Mapping[str, str],
    evidence: str,
    error: str,
) -> Claim:
    """A claim that is reproduced if all its statements are. Those that decide it are its reason.

    Each statement is a clause that can follow "that" or "whether", with its own verdict.
    """
    verdict = all_of(statements.values())
    opening, link, last_link = {
        REPRODUCED: ("We find", "that", "and that"),
        DIFFERS: ("We find it untrue", "that", "and that"),
        INCONCLUSIVE: ("Our results cannot tell", "whether", "or whether"),
    }[verdict]
    *first, last = (clause for clause, own in statements.items() if own == verdict)
    clauses = [*(f"{link} {clause}" for clause in first), f"{last_link if first else link} {last}"]
    reason = f"{opening} {', '.join(clauses)}."
    return Claim(name, claim, published, found, verdict, evidence, error, reason=reason)


def meets_standard(fits: pd.DataFrame) -> pd.Series:
    """A lone chain cannot show that it has found the whole posterior, whatever its R-hat.

    Nor can chains that often diverge, since they may all avoid the same part of it.
    """
    mixed = fits["converged"].astype(bool) & (fits["chains"] > 1)
    if "divergences" not in fits:
        return mixed
    return mixed & ~(fits["divergences"] > MAX_DIVERGENT_SHARE * fits["chains"] * fits["draws"])


def _of_its(some: int, fits: int) -> str:
    return "its one fit" if fits == 1 else f"{some} of its {fits} fits"


def firm_or_inconclusive(claim: Claim) -> Claim:
    if claim.verdict == NOT_COMPARABLE or claim.unconverged <= MOST_UNCONVERGED * claim.fits:
        return claim
    missed = f"Our standard of convergence is missed by {_of_its(claim.unconverged, claim.fits)}"
    if claim.verdict == INCONCLUSIVE:
        missed, reason = f"{missed}.", f"{claim.reason or claim.found} {missed}."
    else:
        missed = reason = f'{missed}; taken at face value, the verdict would be "{claim.verdict}".'
    return claim._replace(verdict=INCONCLUSIVE, found=f"{claim.found} {missed}", reason=reason)


def in_reduced_run(claim: Claim, published: str | None) -> Claim:
    """Few draws and few data sets must not seem to overturn, or to confirm, the full study."""
    if claim.any_size or claim.verdict in (NOT_COMPARABLE, NOT_TESTED):
        return claim
    beside = f' The published verdict is "{published}".' if published else ""
    reason = f"This reduced run is too small to judge it.{beside}"
    return claim._replace(verdict=TOO_SMALL, found=claim.found + beside, reason=reason, caveat="")


def above(estimate: float, error: float, bound: float) -> str:
    if estimate - 2 * error > bound:
        return REPRODUCED
    return DIFFERS if estimate + 2 * error < bound else INCONCLUSIVE


def within(estimate: float, error: float, margin: float) -> str:
    return above(-abs(estimate), error, -margin)


def all_of(verdicts: Iterable[str]) -> str:
    seen = set(verdicts)
    return DIFFERS if DIFFERS in seen else INCONCLUSIVE if INCONCLUSIVE in seen else REPRODUCED


def safeguard(verdict: str) -> str:
    """For a statement that only shows the test to be telling. Failing it refutes no claim."""
    return REPRODUCED if verdict == REPRODUCED else INCONCLUSIVE


def mean_and_error(values: pd.Series) -> tuple[float, float]:
    """With the error widened as Student's t requires, which matters in reduced runs."""
    return values.mean(), values.sem() * stats.t.ppf(0.977, len(values) - 1) / 2


def listed(values: Iterable[float], digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)


def with_se(values: pd.Series, digits: int = 1) -> str:
    """With more digits, if the error would print as nought."""
    while 0 < values.sem() < 0.5 * 10**-digits:
        digits += 1
    return f"{values.mean():.{digits}f} (se {values.sem():.{digits}f})"


def without_data(name: str, claim: str, published: str) -> Claim:
    return Claim(name, claim, published, "The data could not be had.", NOT_COMPARABLE, "None.", "")


def not_tested(name: str, claim: str, published: str, why: str) -> Claim:
    return Claim(name, claim, published, why, NOT_TESTED, "None.", "")
