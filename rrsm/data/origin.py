"""Where rows came from, so that a message can name the user's own file and lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

MOST_NAMED = 20


@dataclass(frozen=True, eq=False)
class Origin:
    """By default, rows that a program passed, which are counted from 0."""

    file: str = ""
    unit: str = "row"
    """What the user calls a row: a line of a table, or a feature of a GIS file."""
    numbers: Any = None
    """The user's number for each row, if that is not its position."""

    def name(self, rows: Any) -> str:
        """Such as "soils.csv, lines 3, 9", for a mask of rows or their positions."""
        rows = np.asarray(rows)
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        numbers = rows if self.numbers is None else np.unique(np.asarray(self.numbers)[rows])
        listed = name_rows(numbers, self.unit)
        return f"{self.file}, {listed}" if self.file else f"{listed} (counted from 0)"

    def keeping(self, kept: Any) -> Origin:
        """For the rows that a mask keeps."""
        numbers = np.arange(len(kept)) if self.numbers is None else np.asarray(self.numbers)
        return replace(self, numbers=numbers[kept])


_CURRENT: ContextVar[Origin | None] = ContextVar("origin", default=None)


def current_origin() -> Origin:
    return _CURRENT.get() or Origin()


@contextmanager
def rows_from(origin: Origin) -> Iterator[None]:
    """Within the block, `where` names rows as `origin` does."""
    token = _CURRENT.set(origin)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def where(rows: Any) -> str:
    """The opening of a message about some rows."""
    origin = current_origin()
    return origin.name(rows) if origin.file else f"In {origin.name(rows)}"


def name_rows(numbers: Sequence[int] | np.ndarray, unit: str = "line") -> str:
    more = f" and {len(numbers) - MOST_NAMED:,} more" if len(numbers) > MOST_NAMED else ""
    return f"{unit}{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:MOST_NAMED]))}{more}"


def these(count: int, noun: str, singular: str, plural: str) -> str:
    """Such as "this row has", or "these 3 rows have"."""
    return f"this {noun} {singular}" if count == 1 else f"these {count:,} {noun}s {plural}"


def counted(count: int, noun: str, singular: str = "", plural: str = "") -> str:
    """Such as "1 cell has", or "3 cells have"."""
    return (f"1 {noun} {singular}" if count == 1 else f"{count:,} {noun}s {plural}").strip()
