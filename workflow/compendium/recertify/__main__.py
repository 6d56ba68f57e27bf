"""Probe each stale study and benchmark, and record those that today's code leaves unchanged."""

from __future__ import annotations

import argparse
import fcntl
import signal
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from rrsm import InputError
from rrsm.data.limits import checked_cores

from .. import ROOT, certificates, fingerprints, history, records
from ..audit.staleness import against_today
from ..catalogue import STUDIES
from ..certificates import Result
from ..jobs import read_table
from ..refits import STALE
from . import studies, tables, timings, trees
from .studies import NotCleared
from .trees import Tree

FIGURES = ROOT / "figures"
Trial = tuple[Result, Callable[[], list[dict[str, Any]]]]
"""A result, and what gives the evidence for each of its records or raises NotCleared."""


def anchor(result: Result) -> None:
    """Lead a record whose commit is lost, as after a rebase, to one that holds the same code."""
    for record in result.records:
        made = certificates.made(record)
        if "checkout" in record and history.contains(made.commit):
            continue
        if not (commit := history.newest_holding(made.modules)):
            raise NotCleared("no commit in this history holds its code, so it must be run again")
        record["checkout"] = commit
        record.pop("certified", None)  # against the commit that was lost
        if not result.is_benchmark and "rules" not in record:  # as in release 0.2.0
            sources = certificates.rules_behind(result.name, record["code"])
            record["rules"] = {
                name: fingerprints.digest_of_source(history.source(commit, name) or b"")
                for name in sources
            }
            values = read_table(FIGURES / "settings.csv").fillna("").set_index("setting")["value"]
            record["settings"] = certificates.settings_behind(STUDIES[result.name], dict(values))
    for record in result.records:
        commits = [entry["commit"] for entry in record.get("certified", [])]
        if not all(map(history.contains, commits)):
            del record["certified"]
        if not history.contains(record.get("redrawn", {}).get("commit")):
            record.get("redrawn", {}).pop("commit", None)  # the audit draws it afresh anyway


def base(result: Result) -> str:
    """The commit with which today's code is compared."""
    code = certificates.made if result.is_benchmark else certificates.certified
    commits = {str(code(record).commit) for record in result.records}
    if len(commits) > 1:
        raise NotCleared("its records name several commits, so it must be run again")
    return commits.pop()


def probe_studies(results: list[Result], today: Tree, cores: int) -> Iterator[Trial]:
    wanted: dict[tuple[Tree, str], list[str]] = defaultdict(list)
    for result in results:
        for tree in {Tree.at(base(result)), today}:
            wanted[tree, result.records[0]["profile"]].append(result.name)
    long = [result for result in results if studies.has_long_runs(result)]
    sides = list({tree for result in long for tree in (Tree.at(base(result)), today)})
    with ThreadPoolExecutor(2) as pool:
        long_runs = dict(zip(sides, pool.map(studies.long_runs, sides), strict=True))
        failures = pool.map(lambda side: studies.run(side[0], side[1], wanted[side], cores), wanted)
        failed = {name: side[0] for side, own in zip(wanted, failures, strict=True) for name in own}

    def evidence(result: Result) -> list[dict[str, Any]]:
        then = Tree.at(base(result))
        if result.name in failed:
            raise NotCleared(f"its probe failed; see {_log(failed[result.name])}")
        found = studies.evidence(result, then, today)
        if not studies.has_long_runs(result):
            return found
        before, after = long_runs[then], long_runs[today]
        if before is None or after is None:
            raise NotCleared(f"the long runs failed; see {_log(then, today)}")
        before, after = (studies.long_runs_behind(result, each) for each in (before, after))
        gaps = tables.gaps(before, after, is_published=True)
        if differing := tables.differing(gaps):
            raise NotCleared(f"among the long runs, {differing[0]} differs")
        for each in found:
            each["long_runs"] = tables.digest(after)
            each["rounding"] = tables.largest(each["rounding"], *gaps.values())
        return found

    return ((result, partial(evidence, result)) for result in results)


def probe_benchmarks(results: list[Result], today: Tree, cores: int) -> Iterator[Trial]:
    for commit in dict.fromkeys(map(base, results)):
        own, then = [result for result in results if base(result) == commit], Tree.at(commit)
        probes = dict.fromkeys(name for result in own for name in timings.probes_of(result))
        measured = timings.measure(then, today, probes, cores)
        for result in own:
            yield result, partial(timings.evidence, result, measured, _log(then, today))


def recertify(results: list[Result], cores: int) -> list[str]:
    """Returns the results that stay stale."""
    commit, today = None if history.uncommitted() else history.head(), Tree.today()
    waiting, stale = [], []

    def refuse(result: Result, reason: Exception) -> None:
        stale.append(result.name)
        print(f"  {result.name} stays stale: {reason}.", flush=True)

    for result in results:
        try:
            if not result.has_fingerprints:
                raise NotCleared("its record has no fingerprints, so it must be run again")
            anchor(result)
            result.save()
            if against_today(result).outcome == STALE:
                (timings if result.is_benchmark else studies).check_can_be_probed(result)
                base(result)
                waiting.append(result)
        except NotCleared as reason:
            refuse(result, reason)
    if waiting:
        trees.remove_all_but({today, *(Tree.at(base(result)) for result in waiting)})
    for kind, probe in (("studies", probe_studies), ("benchmarks", probe_benchmarks)):
        if not (own := [each for each in waiting if each.is_benchmark == (kind == "benchmarks")]):
            continue
        print(f"Probing {len(own)} of the {kind}. The log is {_log(today)}.", flush=True)
        for result, evidence in probe(own, today, cores):
            try:
                _record(result, evidence(), commit)
            except NotCleared as reason:
                refuse(result, reason)
    return stale


def _record(result: Result, evidence: list[dict[str, Any]], commit: str | None) -> None:
    if commit is None:
        raise NotCleared(
            "its probes agree, but the edit is not committed; commit it, and run again"
        )
    stamp = {"commit": commit, "against": base(result), "date": records.today()}
    stamp |= {"processor": records.processor()}
    today = {"versions": records.versions(), "settings": result.settings_today()}
    for record, found in zip(result.records, evidence, strict=True):
        certificates.certify(record, {**stamp, **today, **found})
        if history.differing(commit, certificates.certified(record).modules):
            raise NotCleared("the code changed while it was being probed; run again")
    result.save()
    print(f"  {result.name} is cleared.", flush=True)


def _log(*sides: Tree) -> str:
    return " and ".join(str(tree.log.relative_to(ROOT)) for tree in sides)


def _stop(*_: object) -> None:
    trees.STOPPED.set()
    raise KeyboardInterrupt


def main() -> int:
    parser = argparse.ArgumentParser(prog="make recertify", description=__doc__)
    parser.add_argument(
        "names", nargs="*", help="studies or benchmarks, or `studies` or `benchmarks`"
    )
    parser.add_argument("--cores", type=int)
    arguments = parser.parse_args()
    results = list(certificates.published(FIGURES))
    names = {
        each.name: {each.name, "benchmarks" if each.is_benchmark else "studies"} for each in results
    }
    if unknown := set(arguments.names).difference(*names.values()):
        parser.error(f"{unknown.pop()} is not published; choose from {', '.join(names)}")
    if not history.is_whole():
        parser.error("this needs the earlier code; use `git clone`, or `git fetch --unshallow`")
    results = [
        each for each in results if not arguments.names or names[each.name] & {*arguments.names}
    ]
    if unpublished := sorted(STUDIES.keys() - names.keys()):
        print(f"Not published, and so not probed: {', '.join(unpublished)}.")
    signal.signal(signal.SIGINT, _stop)
    trees.KEPT.mkdir(parents=True, exist_ok=True)
    with (trees.KEPT / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            stale = recertify(results, checked_cores(arguments.cores))
        except BlockingIOError:
            parser.error("another run is probing in this checkout; wait for it or stop it")
        except (InputError, SyntaxError, ValueError) as error:  # also a broken edit or setting
            parser.exit(2, f"error: {error}\n")
        except KeyboardInterrupt:
            parser.exit(130, "\nStopped. Run the same command to resume.\n")
    print(f"{len(results) - len(stale)} of {len(results)} results are current.")
    if history.answer("status", "--porcelain", "figures"):
        print("Commit figures/ to keep the evidence.")
    return int(bool(stale))


if __name__ == "__main__":
    sys.exit(main())
