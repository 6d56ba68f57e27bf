"""When two pieces of text name the same column, class or category."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

import numpy as np

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_WHOLE_WITH_DECIMALS = re.compile(r"(-?(?:0|[1-9]\d*))(?:\.0+|,00?|,0{4,})")


def tidy(text: str) -> str:
    """One Unicode form, single spaces, and no apostrophe that only guards against a formula."""
    plain = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    return re.sub(r"^'(?=[=+\-@])", "", plain)


def spelling_key(text: str) -> str:
    """The same for spellings that differ by case or spaces, and for the codes 41 and 41.0."""
    return bare_code(tidy(text).replace(" ", "").casefold())


def bare_code(text: str) -> str:
    """41.0 becomes 41. Codes such as 007 and 1.10 mean what they show, so they stay."""
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else text


def as_text(value: Any) -> str:
    """A gap makes pandas turn the codes 1 and 2 into 1.0 and 2.0; this turns them back."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if is_whole and abs(value) < 1e18 else value)
