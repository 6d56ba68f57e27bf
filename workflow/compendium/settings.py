"""The settings of a run: the paper's, then the profile's changes, then the user's."""

from __future__ import annotations

import difflib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from . import ROOT
from .catalogue import STUDIES, read_yaml
from .results import as_tree

CONFIG = ROOT / "workflow" / "config"
PROFILES = sorted(path.stem for path in (CONFIG / "profiles").glob("*.yaml"))
PROVENANCES = ("stated", "derived", "assumed")
COLUMNS = ("value", "provenance", "note")

Tree = dict[str, Any]


def load(given: Mapping[str, Any]) -> tuple[str, Tree, list[Tree]]:
    """The profile's name, the values as a tree, and a row of provenance for each setting."""
    changes = dict(given)
    profile = str(changes.pop("profile", "quick"))
    if profile not in PROFILES:
        raise ValueError(f"There is no profile {profile!r}; choose one of {', '.join(PROFILES)}.")
    declared = _declared()
    paper = {name: {key: leaf.get(key, "") for key in COLUMNS} for name, leaf in declared.items()}
    by_profile = {name: leaf[profile] for name, leaf in declared.items() if profile in leaf}
    by_profile |= leaves(read_yaml(CONFIG / "profiles" / f"{profile}.yaml"))

    rows = {name: {"setting": name, "note": "", **leaf} for name, leaf in paper.items()}
    for source, values in ((f"profile {profile}", by_profile.items()), ("user", leaves(changes))):
        for name, value in values:
            if name not in paper:
                near = difflib.get_close_matches(name, paper, 1)
                raise ValueError(f"There is no setting {name}." + f" Is it {near}?" * bool(near))
            rows[name] = _changed(name, paper[name], value, source)
    kinds = read_yaml(CONFIG / "schema.yaml")
    for name, row in rows.items():
        _validate(name, row["value"], declared[name], kinds)
    return profile, as_tree({name: row["value"] for name, row in rows.items()}), list(rows.values())


def as_text(profile: str, rows: list[Tree]) -> list[Tree]:
    """The rows of settings.csv."""
    written = [{"setting": "profile", "value": profile, "provenance": "assumed", "note": ""}]
    for row in rows:
        value = row["value"]
        if row["setting"].endswith("_dir"):
            value = Path(value).name  # the table may be published, and the path is private
        written.append({**row, "value": value if isinstance(value, str) else json.dumps(value)})
    return written


def _declared() -> dict[str, Tree]:
    found: dict[str, Tree] = {}
    for tree in (read_yaml(CONFIG / "settings.yaml"), *(s.settings for s in STUDIES.values())):
        for name, leaf in leaves(tree):
            if name in found:
                raise ValueError(f"Two studies declare the setting {name}; rename one.")
            if not _has_provenance(leaf):
                raise ValueError(f"The setting {name} needs a value and one of {PROVENANCES}.")
            found[name] = leaf
    return found


def leaves(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in tree.items():
        if isinstance(value, Mapping) and "value" not in value:
            yield from leaves(value, f"{prefix}{key}.")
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


def _validate(name: str, value: Any, leaf: Tree, kinds: Tree) -> None:
    """Any other key of the setting, such as `minimum`, is a keyword of JSON Schema."""
    if "kind" in leaf and leaf["kind"] not in kinds:
        raise ValueError(f"The kind of the setting {name} must be one of {', '.join(kinds)}.")
    schema = kinds.get(leaf.get("kind", ""), {}) | leaf
    for error in jsonschema.Draft202012Validator(schema).iter_errors(value):
        raise ValueError(f"The setting {name} is invalid: {error.message}.")
