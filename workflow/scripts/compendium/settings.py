"""The settings of a run: the paper's, then the profile's changes, then the user's."""

from __future__ import annotations

import difflib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

CONFIG = Path(__file__).parents[2] / "config"
PROVENANCES = ("stated", "derived", "assumed")

Tree = dict[str, Any]


def load(given: Mapping[str, Any]) -> tuple[str, Tree, list[Tree]]:
    """The profile's name, the values as a tree, and a row of provenance for each setting."""
    changes = dict(given)
    profile = str(changes.pop("profile", "quick"))
    profiles = sorted(path.stem for path in (CONFIG / "profiles").glob("*.yaml"))
    if profile not in profiles:
        raise ValueError(f"There is no profile {profile!r}; choose one of {', '.join(profiles)}.")
    paper = dict(_leaves(_read("settings.yaml")))
    if bad := [name for name, leaf in paper.items() if not _has_provenance(leaf)]:
        raise ValueError(f"The setting {bad[0]} needs a value and one provenance of {PROVENANCES}.")
    rows = {name: {"setting": name, "note": "", **leaf} for name, leaf in paper.items()}
    for source, tree in (
        (f"profile {profile}", _read(f"profiles/{profile}.yaml")),
        ("user", changes),
    ):
        for name, value in _leaves(tree):
            if name not in paper:
                near = difflib.get_close_matches(name, paper, 1)
                raise ValueError(f"There is no setting {name}." + f" Is it {near}?" * bool(near))
            rows[name] = _changed(name, paper[name], value, source)

    values = _tree({name: row["value"] for name, row in rows.items()})
    _validate(values)
    return profile, values, list(rows.values())


def as_text(profile: str, rows: list[Tree]) -> list[Tree]:
    """The rows of settings.csv."""
    written = [{"setting": "profile", "value": profile, "provenance": "assumed", "note": ""}]
    for row in rows:
        value = row["value"]
        if row["setting"] == "forest.fia_dir":
            value = Path(value).name  # the table may be published, and the path is private
        written.append({**row, "value": value if isinstance(value, str) else json.dumps(value)})
    return written


def from_text(values: Mapping[str, str]) -> Tree:
    """The tree of values, from the two columns of settings.csv."""

    def parsed(text: str) -> Any:
        try:
            return json.loads(text)
        except ValueError:
            return text

    return _tree({name: parsed(text) for name, text in values.items()})


def _tree(leaves: Mapping[str, Any]) -> Tree:
    values: Tree = {}
    for name, value in leaves.items():
        *parents, key = name.split(".")
        branch = values
        for parent in parents:
            branch = branch.setdefault(parent, {})
        branch[key] = value
    return values


def _read(name: str) -> Tree:
    return yaml.safe_load((CONFIG / name).read_text(encoding="utf-8"))


def _leaves(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping) and "value" not in value:
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _has_provenance(leaf: Any) -> bool:
    return isinstance(leaf, Mapping) and leaf.get("provenance") in PROVENANCES


def _changed(name: str, paper: Tree, change: Any, source: str) -> Tree:
    """A change is a plain value, or a value with a provenance of its own."""
    value = change["value"] if isinstance(change, Mapping) else change
    if isinstance(paper["value"], str):
        value = "" if value is None else str(value)
    else:  # Snakemake's --config leaves nested values as text
        value = [_parsed(item) for item in value] if isinstance(value, list) else _parsed(value)
    if _has_provenance(change):
        return {"setting": name, "note": f"Set by the {source}.", **change, "value": value}
    if value == paper["value"]:
        return {"setting": name, "note": "", **paper}
    was = f"Set by the {source}, in place of the {paper['provenance']} {paper['value']!r}."
    note = f"{was} {paper.get('note', '')}".strip()
    return {"setting": name, "value": value, "provenance": "assumed", "note": note}


def _parsed(value: Any) -> Any:
    return yaml.safe_load(value) if isinstance(value, str) else value


def _validate(values: Tree) -> None:
    try:
        jsonschema.validate(values, _read("schema.yaml"))
    except jsonschema.ValidationError as error:
        name = ".".join(map(str, error.absolute_path))
        raise ValueError(f"The setting {name} is invalid: {error.message}.") from None
    design, ranks, forest = values["design"], values["simulation"]["ranks"], values["forest"]
    if max(ranks) != design["classes"] - 1 or design["rank"] not in ranks:
        raise ValueError("simulation.ranks must hold design.rank, and end at design.classes - 1.")
    if design["test_sites"] > design["grid_side"] ** 2 - 10:
        raise ValueError("design.test_sites must leave at least 10 sites of the grid for training.")
    if forest["lowest_rank"] > forest["highest_rank"]:
        raise ValueError("forest.lowest_rank must not be above forest.highest_rank.")
