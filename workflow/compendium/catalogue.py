"""The studies, found by their folders. The rules, the book and the audit all read this."""

from __future__ import annotations

import ast
import importlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import yaml

from . import ROOT


@dataclass(frozen=True)
class Study:
    """A folder, and what its settings.yaml says under `study`. Its name is also its target."""

    folder: Path
    settings: dict[str, Any]
    title: str = ""
    place: float = float("inf")
    """Among the studies. A study's rules may use those of any before it."""
    chapter: str = "audit"
    group: str = ""
    """A target that runs it with others."""
    paper: str = "ours"
    """Whose claims it judges."""
    borrows: Sequence[str] = ()
    """The settings of other studies that it reads."""
    never_runs: Sequence[str] = ()
    """Packages that its code can import and never does. An edit to them reruns none of its jobs."""
    fits: dict[str, str] = field(default_factory=dict)
    """For a figure that rests on posterior draws, the table of those fits' diagnostics."""

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def beyond(self) -> bool:
        """Outside the default target. Every book shows its published results."""
        return self.group == "beyond"

    @cached_property
    def figures(self) -> dict[str, str]:
        """The public functions of figures.py, and their captions. Importing it would be slow."""
        if not self.has("figures"):
            return {}
        return {
            node.name: " ".join((ast.get_docstring(node) or node.name).split())
            for node in ast.parse((self.folder / "figures.py").read_bytes()).body
            if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
        }

    def has(self, module: str) -> bool:
        return (self.folder / f"{module}.py").exists()

    def module(self, name: str) -> ModuleType:
        return importlib.import_module(f"studies.{self.name}.{name}")

    def hook(self, module: str, function: str) -> Any:
        """A function that a study may give, or None."""
        return getattr(self.module(module), function, None) if self.has(module) else None


def read_yaml(path: Path) -> dict[str, Any]:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}


def _find() -> dict[str, Study]:
    studies = []
    for rules in sorted((ROOT / "workflow" / "studies").glob("*/rules.smk")):
        settings = read_yaml(rules.with_name("settings.yaml"))
        studies.append(Study(rules.parent, settings, **settings.pop("study", {})))
    return {study.name: study for study in sorted(studies, key=lambda study: study.place)}


STUDIES = _find()
FIGURES = {figure: study for study in STUDIES.values() for figure in study.figures}


def caption(figure: str) -> str:
    return FIGURES[figure].figures[figure]


def published_folders(root: Path) -> list[Path]:
    return [root, *(root / name for name in STUDIES)]
