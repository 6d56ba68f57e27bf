"""Covariates: psi(s) = mu + beta (x(s) - mean x) + Gamma f(s)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..basis import Array
from ..errors import InputError, notify, whole_number

FORMS = ("free", "shared", "separate")
MAX_LEVELS = 50
FAR = 5.0  # standard deviations beyond the fitted values


@dataclass(frozen=True)
class Covariates:
    """The covariates of a fit, and how to code those of other sites in the same way."""

    levels: dict[str, list[str] | None]
    """By column: None for numbers; otherwise the categories, with the baseline first."""
    values: Array
    """At the fitted sites, on the user's scale: shape (n, p), a column for each of `terms`."""
    form: str = "free"
    rank: int | None = None
    """Of the separate factorisation."""

    @classmethod
    def of(cls, table: Any, sites: int, logit_count: int, form: str, rank: Any) -> Covariates:
        if form not in FORMS:
            raise InputError(f"covariate_form is {form!r}; choose one of {', '.join(FORMS)}.")
        if form != "separate" and rank is not None:
            raise InputError('covariate_rank needs covariate_form="separate".')
        frame = _as_frame(table, sites)
        levels = {name: _levels(name, frame[name]) for name in frame.columns}
        values = _encode(frame, levels)
        if form == "separate":
            most = min(logit_count, values.shape[1])
            rank = min(2, most) if rank is None else whole_number("covariate_rank", rank, 1)
            if rank > most:
                raise InputError(f"covariate_rank is {rank}; here it must be from 1 to {most}.")
        return cls(levels, values, form, rank)

    @property
    def terms(self) -> list[str]:
        """A name for each number, and for each category but the baselines."""
        return [term for term, _ in self._terms()]

    @property
    def scales(self) -> Array:
        """What the prior takes as one unit: a number's standard deviation, a category's 1."""
        return np.where([is_number for _, is_number in self._terms()], self.values.std(axis=0), 1)

    def centred(self, values: Array | None = None) -> Array:
        return (self.values if values is None else values) - self.values.mean(axis=0)

    def encode(self, table: Any, sites: int) -> Array:
        """As `values`, for other sites. A missing value gives NaN."""
        frame = _as_frame(table, sites)
        if not isinstance(table, pd.DataFrame) and frame.shape[1] == len(self.levels):
            frame.columns = pd.Index(list(self.levels))
        if missing := [name for name in self.levels if name not in frame.columns]:
            raise InputError(f"covariates lacks {missing[0]!r}; the fit used {list(self.levels)}.")
        values = _encode(frame, self.levels)
        beyond = np.maximum(self.values.min(axis=0) - values, values - self.values.max(axis=0))
        for term, far in zip(self.terms, (beyond > FAR * self.scales).sum(axis=0), strict=True):
            if far:
                notify(f"{term} is far outside its fitted values at {far} site(s). Other units?")
        return values

    def _terms(self) -> list[tuple[str, bool]]:
        return [
            (name, True) if levels is None else (f"{name}={level}", False)
            for name, levels in self.levels.items()
            for level in (levels[1:] if levels else [name])
        ]


def _as_frame(table: Any, sites: int) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(table).infer_objects()
    except (TypeError, ValueError):
        raise InputError("covariates must be a table with a row for each site.") from None
    if len(frame) != sites or frame.shape[1] == 0:
        raise InputError(
            f"covariates has shape {frame.shape}; give a row for each of {sites} sites."
        )
    frame = frame.rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError("covariates has two columns of one name; rename one.")
    return frame


def _level(value: Any) -> str:
    """A gap makes pandas turn the codes 1 and 2 into 1.0 and 2.0."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _levels(name: str, column: pd.Series) -> list[str] | None:
    if column.isna().any():
        raise InputError(
            f"The covariate {name} is missing in {column.isna().sum()} row(s), first in row "
            f"{column.isna().argmax()} (counted from 0); fill those in or drop them."
        )
    if column.nunique() < 2:
        raise InputError(f"The covariate {name} is the same at every site; leave it out.")
    if pd.api.types.is_numeric_dtype(column):
        return None
    frequency = column.astype(object).map(_level).value_counts()
    if len(frequency) > MAX_LEVELS:
        raise InputError(
            f"The covariate {name} has {len(frequency):,} categories, past the limit of "
            f"{MAX_LEVELS}. Merge some; or, if it holds numbers, give them as numbers."
        )
    return sorted(frequency.index, key=lambda level: (-frequency[level], level))


def _encode(frame: pd.DataFrame, levels: dict[str, list[str] | None]) -> Array:
    columns = []
    for name, known in levels.items():
        if known is None:
            numbers = pd.to_numeric(frame[name], errors="coerce").to_numpy(float, na_value=np.nan)
            if (bad := ~np.isfinite(numbers) & frame[name].notna().to_numpy()).any():
                value = frame[name].iloc[bad.argmax()]
                raise InputError(f"The covariate {name} holds '{value}'; give finite numbers.")
            columns.append(numbers)
            continue
        text = frame[name].astype(object).map(_level, na_action="ignore")
        if unknown := sorted(set(text.dropna()) - set(known)):
            raise InputError(f"The covariate {name} holds {unknown[0]!r}; the fit knows {known}.")
        columns += [np.where(text.isna(), np.nan, text == level) for level in known[1:]]
    return np.column_stack(columns)
