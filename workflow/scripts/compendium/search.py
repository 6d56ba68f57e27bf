"""What the Snakefile must know of the data and the search while it builds the DAG."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from rrsm.io import public
from rrsm.selection import Score, ternary_search

from .jobs import read_json, read_table
from .records import SUBSTITUTES


def replay(source: str, score_file: Callable[[int], str], low: int, high: int) -> dict[int, Score]:
    """The ternary search, with each rank's score read from its job's table."""

    def score(rank: int) -> Score:
        row = read_table(score_file(rank)).iloc[0]
        return Score(row["deviance"], row["mcse"])

    high = min(high, read_json(source)["classes"] - 1)
    return ternary_search(score, min(low, high), high)


def datamart_files(folder: str) -> list[str]:
    """As inputs of the DAG, so that a new table reruns the study."""
    if not folder:
        return []
    from rrsm.io import fia

    return [str(path) for path in fia.table_files(Path(folder))]


def retire_substitute(description: Path, files: Iterable[str]) -> None:
    """If a study last ran without its data and `files` can now be had, make it run again."""
    if description.exists() and read_json(description)["kind"] in SUBSTITUTES:
        with suppress(public.Unavailable):
            for name in files:
                public.fetch(name)
            description.unlink()


def warn_of_stand_in(source: Path) -> None:
    if source.exists() and read_json(source)["kind"] == "stand-in":
        print(
            "\nThe forest study ran on a simulated stand-in, not on real plots. To mend that, "
            "connect to the internet or set RRSM_DATA_DIR, and run again.",
            file=sys.stderr,
        )
