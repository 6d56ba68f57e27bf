"""Which code a published result answers for: the code that made it, or a later one like it.

A record's `checkout` is a commit that holds the code that made it. Each entry of its list
`certified` is evidence, from `make recertify`, that a later commit gives the same results.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from . import fingerprints, records, settings
from .catalogue import STUDIES, Study
from .jobs import read_json, write_json
from .records import Record


class Code(NamedTuple):
    """The fingerprints behind a result, and a commit that should hold them."""

    commit: str | None
    fingerprints: list[dict[str, Any]]
    rules: dict[str, str]

    @property
    def modules(self) -> dict[str, str]:
        found = {name: d for each in self.fingerprints for name, d in each["modules"].items()}
        return found | self.rules

    def changed(self) -> list[str]:
        """The modules and rules that today's code has in another form."""
        names = {name for each in self.fingerprints for name in fingerprints.changed_since(each)}
        names |= {name for name, was in self.rules.items() if fingerprints.of_rules(name) != was}
        return sorted(names)


@dataclass
class Result:
    """A published study, with a record for each of its rules; or a benchmark, which has one."""

    name: str
    path: Path
    content: dict[str, Any]

    @property
    def is_benchmark(self) -> bool:
        return self.path.name != records.RECORD

    @property
    def records(self) -> list[Record]:
        return [self.content] if self.is_benchmark else list(self.content.values())

    @property
    def has_fingerprints(self) -> bool:
        return all("code" in record for record in self.records)

    def changed_code(self) -> list[str]:
        return sorted({name for record in self.records for name in certified(record).changed()})

    def changed_settings(self) -> list[str]:
        """Those that have another value today, or are gone, or are new."""
        changed = set()
        for record in self.records:
            if (was := certified_settings(record)) is not None:
                now = self.settings_today()
                changed |= {name for name in was.keys() | now if was.get(name) != now.get(name)}
        return sorted(changed)

    def settings_today(self) -> dict[str, str]:
        if self.is_benchmark:
            return benchmark_settings()
        return settings_behind(STUDIES[self.name], _values(self.records[0]["profile"]))

    def save(self) -> None:
        write_json(self.content, self.path)


def published(folder: Path, only: Iterable[str] = ()) -> Iterator[Result]:
    """The studies in `folder`, and then the benchmarks; or else those that are named."""
    paths = {name: folder / name / records.RECORD for name in STUDIES}
    paths |= {path.stem: path for path in sorted(folder.glob("benchmarks/*.json"))}
    wanted = set(only) or set(paths)
    for name, path in paths.items():
        if name in wanted and path.exists():
            yield Result(name, path, read_json(path))


def made(record: Record) -> Code:
    """A record of release 0.2.0 names only the checkouts in which its jobs ran."""
    commit = record.get("checkout") or record.get("commits", [record.get("commit")])[0]
    return _code(commit, record)


def certified(record: Record) -> Code:
    """The latest code that is known to give this result."""
    if not record.get("certified"):
        return made(record)
    return _code(record["certified"][-1]["commit"], record["certified"][-1])


def certified_settings(record: Record) -> dict[str, str] | None:
    """None for a record of release 0.2.0."""
    holders = [record, *record.get("certified", [])]
    return next((each["settings"] for each in reversed(holders) if "settings" in each), None)


def certify(record: Record, evidence: dict[str, Any]) -> None:
    """Only the latest entry needs its fingerprints, since a commit leads to the others'."""
    earlier = [
        {key: value for key, value in entry.items() if key not in ("code", "rules", "settings")}
        for entry in record.get("certified", [])
    ]
    record["certified"] = [*earlier, evidence]


def rules_behind(study: str, code: dict[str, Any]) -> list[str]:
    """The study's, those of any whose jobs feed it, and the shared ones. `code` is by rule."""
    parts = [each["entry"].split(".") for each in code.values()]
    names = {study, *(part[1] for part in parts if part[0] == "studies")}
    return [*fingerprints.SHARED_RULES, *(f"studies.{name}.rules" for name in sorted(names))]


def settings_behind(study: Study, values: dict[str, str]) -> dict[str, str]:
    return _within(("seed", *study.settings, *study.borrows), values)


def benchmark_settings() -> dict[str, str]:
    """Those from which `benchmarks.tools` builds its models."""
    return _within(("design", "forest.knots", "forest.priors"), _values("full"))


def _within(sections: Iterable[str], values: dict[str, str]) -> dict[str, str]:
    parts = tuple(f"{section}." for section in sections)
    return {name: value for name, value in values.items() if f"{name}.".startswith(parts)}


def changed_by_user(profile: str, rows: Iterable[dict[str, str]]) -> list[str]:
    """Among the rows of a run's settings.csv."""
    return [row["setting"] for row in rows if row["value"] != _values(profile)[row["setting"]]]


def set_up(study: Study, record: Record) -> dict[str, Any]:
    """What decides a study's results beside its modules. A user's changes are in its jobs."""
    rules = rules_behind(study.name, record["code"])
    return {
        "rules": {name: fingerprints.of_rules(name) for name in rules},
        "settings": settings_behind(study, _values(record["profile"])),
    }


@cache
def _values(profile: str) -> dict[str, str]:
    rows = settings.as_text(profile, settings.load({"profile": profile})[2])
    return {row["setting"]: row["value"] for row in rows}


def _code(commit: str | None, holder: dict[str, Any]) -> Code:
    code = holder.get("code", {})
    each = [code] if "modules" in code else list(code.values())
    return Code(commit, each, holder.get("rules", {}))
