"""Longitudes and latitudes in degrees, minutes and seconds, or with a letter for the hemisphere."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from .._types import Array
from ..errors import InputError
from .numbers import MISSING

_MARKS = str.maketrans(
    dict.fromkeys("\u00ba\u02da\u2070", "\u00b0")
    | dict.fromkeys("\u2032\u2018\u2019\u00b4`", "'")
    | dict.fromkeys("\u2033\u201c\u201d", '"')
    | {"\u2212": "-", ",": "."}
)
_PART = r"\d{1,2}(?:\.\d+)?"
# A small s after a number is the mark for seconds only where m marks the minutes.
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-+])?(?P<degrees>\d{{1,3}}(?:\.\d+)?)
    (?:(?:\s*(?:\u00b0|deg|d|:)\s*|\s+|-)(?P<minutes>{_PART})
        (?:\s*m\s*(?P<lettered>{_PART})\s*s?
          |(?:\s*[':]\s*|\s+|-)(?P<seconds>{_PART})\s*(?:"|'')?
          |\s*['m])?
      |\s*(?:\u00b0|deg|d))?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}


def _match(cell: str) -> re.Match[str] | None:
    return _ANGLE.fullmatch(cell.translate(_MARKS).removeprefix("'").strip())


def holds_angles(cells: Sequence[str]) -> bool:
    """Whether any cell is an angle that no plain number could be."""
    found = (_match(cell) for cell in cells if not cell.replace(".", "").lstrip("-").isdigit())
    return any(m and (m["minutes"] or m["before"] or m["after"]) for m in found)


def parse_angles(cells: Sequence[str], axis: str, where: Callable[[int], str]) -> Array:
    """Decimal degrees of "longitude" or "latitude", with NaN for a missing value."""
    degrees = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            degrees[index] = _angle(cell, axis)
        except ValueError as error:
            raise InputError(f"{where(index)}: {cell} {error}.") from None
    return degrees


def _angle(cell: str, axis: str) -> float:
    if cell.casefold() in MISSING:
        return math.nan
    if (found := _match(cell)) is None or (found["before"] and found["after"]):
        raise ValueError(
            f"is not an angle. Write it as 9\u00b02'30.7\"{_HEMISPHERES[axis][0]} or 9.04186"
        )
    given = found["degrees"], found["minutes"], found["seconds"] or found["lettered"]
    parts = [part for part in given if part]
    if any(float(part) > 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise ValueError("is not an angle: minutes and seconds run to 60, after whole degrees")
    letter = (found["before"] or found["after"] or "").upper()
    if letter not in _HEMISPHERES[axis]:
        raise ValueError(f"is not a {axis}. Are the columns swapped? --x names the longitude")
    if found["sign"] == "-" and letter in ("N", "E"):
        raise ValueError(
            f"has both a minus sign and the letter {letter}; keep the one that is true"
        )
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -size if found["sign"] == "-" or letter in ("S", "W") else size
