"""Numbers as people write them: decimal commas, grouped digits and marks for a missing value."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from .._types import Array
from ..errors import InputError

MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "none",
    "-",
    "\u2013",
    "\u2014",
    ".",
    "?",
}
_SPACES = " '\u2019\u00a0\u2009\u202f"


class Typed(str):
    """The text of a spreadsheet cell that holds a number, so needs no guessing."""

    __slots__ = ()


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    )
    mantissa = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{mantissa})(?:[eE][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}


def _read(cell: str, decimal: str) -> float:
    """NaN if the cell is missing, and infinite if it is no number with this decimal mark."""
    if isinstance(cell, Typed):
        return float(cell)
    text = cell.replace("\u2212", "-").removeprefix("'").removesuffix("\u00b0").strip()
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_TO_PYTHON[decimal]))
    return math.nan if text.casefold() in MISSING else math.inf


class NotANumber(InputError):
    cell: int
    """Its place among the cells that were read."""


def parse_numbers(
    cells: Sequence[str], where: Callable[[int], str], decimal: str | None, *, prefer_point: bool
) -> Array:
    """Read cells that share one decimal mark. `where` names a cell's place for a message.

    Where both marks fit every cell, as in 1.234, the point is taken only if `prefer_point`.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}; give a point or a comma.")
    if decimal is None and prefer_point and not any("," in cell for cell in cells):
        marks = ["."] if not any(cell.count(".") > 1 for cell in cells) else [".", ","]
    else:
        marks = [decimal] if decimal else [".", ","]
    readings = [np.array([_read(cell, mark) for cell in cells]) for mark in marks]
    faults = [np.isinf(reading) for reading in readings]
    best = int(np.argmin([fault.sum() for fault in faults]))
    if faults[best].any():
        index = int(faults[best].argmax())
        mixed = math.isfinite(_read(cells[index], "," if marks[best] == "." else "."))
        mend = "Use one decimal mark throughout" if mixed else "Correct it, or leave the cell empty"
        error = NotANumber(f"{where(index)}: {cells[index]!r} is not a number. {mend}.")
        error.cell = index
        raise error
    if len(marks) == 2 and not faults[1 - best].any():
        differing = np.flatnonzero(np.nan_to_num(readings[0]) != np.nan_to_num(readings[1]))
        if differing.size:
            index = int(differing[0])
            raise InputError(
                f"{where(index)}: {cells[index]!r} may be {readings[0][index]:.15g} or "
                f"{readings[1][index]:.15g}. Name the decimal mark with --decimal . or --decimal ,"
            )
    return readings[best]
