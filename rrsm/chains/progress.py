"""Progress bars, on standard error."""

from __future__ import annotations

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(title: str, total: int, show: bool | None, **options: Any) -> Any:
    """With `show` None, the bar appears on a terminal or in Jupyter, and not in a log."""
    if show is None:
        show = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    options.setdefault("leave", None)  # a bar that is nested in another goes when it is done
    return tqdm(desc=title, total=total, disable=not show, smoothing=0.05, **options)
