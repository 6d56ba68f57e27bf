"""Audit the published results. Exits with 1, naming the figure or table, on any mismatch."""

from __future__ import annotations

import argparse
import os
import secrets
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from rrsm import InputError
from rrsm.data.limits import checked_cores

from .. import ROOT
from ..catalogue import FIGURES, STUDIES
from ..refits import AGREES, MISMATCH, STALE, UNCHECKED, Finding
from ..workers import ONE_THREAD
from . import checks
from .planning import Request, plan
from .published import Published
from .rebuilding import summaries
from .refitting import attempt
from .staleness import staleness


def report(title: str, findings: Iterable[Finding], *, every: bool = False) -> list[Finding]:
    print(f"\n{title}", flush=True)
    found = []
    for finding in findings:
        found.append(finding)
        if every or finding.outcome != AGREES:
            print("  {}: {}: {}".format(*finding), flush=True)
    print(f"  {sum(each.outcome == AGREES for each in found)} agree", flush=True)
    return found


def audit(published: Published, names: list[str], request: Request) -> list[Finding]:
    found = report("Checksums", checks.checksums(published))
    found += report("Code, commits and libraries, against the records", staleness(published))
    found += report("Verdicts, judged again", checks.verdicts(published))
    published.restore_inputs()
    found += report("Summaries, rebuilt from the tables behind them", summaries(published))
    sampled, left_out = plan(published, request)
    os.environ.update(ONE_THREAD)
    with ProcessPoolExecutor(checked_cores(None), get_context("spawn")) as pool:
        pictures = pool.map(partial(checks.picture, published), names)
        futures = [pool.submit(attempt, published, *each) for each in sampled]
        found += report("Figures, drawn again from their tables", pictures)
        refitted = (future.result() for future in futures)
        title = f"Fits, run again (--seed {request.seed} picks the same)"
        found += report(title, refitted, every=True)
    print("\nNever run again")
    for finding in left_out:
        print("  {}: {}: {}".format(*finding))
    return found + left_out


def main() -> int:
    parser = argparse.ArgumentParser(prog="make audit", description=__doc__)
    parser.add_argument("figures", nargs="*", help="the figures to draw again (default: all)")
    parser.add_argument("--study", action="append", choices=STUDIES, default=[], help="only this")
    parser.add_argument("--folder", type=Path, default=ROOT / "figures")
    parser.add_argument("--fits", type=int, default=1, help="of each study (default: 1)")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**6), help="of the sample")
    parser.add_argument(
        "--refit", action="append", default=[], metavar="FIT", help="this in place of a sample"
    )
    parser.add_argument(
        "--reseed", type=int, default=0, metavar="N", help="from 1: refit with other seeds"
    )
    parser.add_argument("--strict", action="store_true", help="fail on a stale study too")
    arguments = parser.parse_args()
    if unknown := set(arguments.figures) - set(FIGURES):
        parser.error(f"there is no figure {unknown.pop()}; choose from {', '.join(FIGURES)}")
    if not (arguments.folder / "claims.csv").exists():
        parser.error(f"{arguments.folder} lacks claims.csv; is it the published figures?")
    if min(arguments.seed, arguments.reseed) < 0:
        parser.error("--seed and --reseed must not be negative")
    request = Request(arguments.fits, arguments.seed, arguments.reseed, arguments.refit)
    with tempfile.TemporaryDirectory() as scratch:
        published = Published(arguments.folder, Path(scratch), arguments.study)
        names = arguments.figures or [name for study in published.studies for name in study.figures]
        try:
            found = audit(published, names, request)
        except InputError as error:
            parser.exit(2, f"error: {error}\n")
    counts = Counter(each.outcome for each in found)
    print(f"\n{counts[AGREES]} checks agree, and {counts[UNCHECKED]} could not be made.")
    if counts[STALE]:
        print(
            f"{counts[STALE]} results are stale: they came from other code than today's. "
            "`make recertify` clears those that the change has left the same, and "
            "`make publish TARGET=STUDY` or `make benchmark PUBLISH=1` makes the others again."
        )
    failures = (MISMATCH, STALE) if arguments.strict else (MISMATCH,)
    failed = dict.fromkeys(each.subject for each in found if each.outcome in failures)
    print(f"The audit FAILS on: {'; '.join(failed)}" if failed else "The audit passes.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
