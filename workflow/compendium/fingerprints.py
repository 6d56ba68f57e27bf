"""Which of the project's modules a job uses, and a digest of what each of them says.

The modules are found from the imports, wherever in a file they stand, without running anything.
Comments, docstrings and layout do not count, nor does the version of Python.
"""

from __future__ import annotations

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from rrsm._moved import HOMES

from . import ROOT

# `rrsm/__init__.py` only says where each public name lives, so a name leads straight to its home.
INDEX = "rrsm"
SHARED_RULES = ("Snakefile", "workflow/compendium/jobs.smk")
PACKAGES = {
    "compendium": ROOT / "workflow",
    "studies": ROOT / "workflow",
    "benchmarks": ROOT,
    "rrsm": Path(str(getattr(importlib.util.find_spec("rrsm"), "origin", ""))).parents[1],
}


def fingerprint(*entries: str, without: Sequence[str] = ()) -> dict[str, str]:
    """A digest for each of the modules `entries`, and for every module that they lead to.

    It does not go into the packages `without`.
    """
    found: dict[str, str] = {}
    waiting = [HOMES.get(entry, entry) for entry in entries]
    without = [HOMES.get(package, package) for package in without]
    while waiting:
        module = waiting.pop()
        is_left_out = module == INDEX or f"{module}.".startswith(tuple(f"{p}." for p in without))
        if module not in found and not is_left_out and _path(module):
            found[module], uses = _read(module)
            waiting += [*uses, module.rpartition(".")[0]]
    return dict(sorted(found.items()))


def digest(code: str | ast.Module) -> str:
    essence = _essence(ast.parse(code) if isinstance(code, str) else code)
    return hashlib.sha256(ascii(essence).encode()).hexdigest()[:12]


def digest_of_source(source: bytes) -> str:
    """Of a module, or of rules, which need not be Python."""
    try:
        return digest(ast.parse(source))
    except SyntaxError:
        return hashlib.sha256(b" ".join(source.split())).hexdigest()[:12]


def of_rules(name: str) -> str | None:
    """The digest of, say, "studies.forest.rules", or of one of `SHARED_RULES`."""
    path = PACKAGES["studies"].joinpath(*name.split(".")).with_suffix(".smk")
    path = ROOT / name if name in SHARED_RULES else path
    return digest_of_source(path.read_bytes()) if path.exists() else None


def describe(entry: str, without: Sequence[str] = ()) -> dict[str, Any]:
    """What a record keeps."""
    modules = fingerprint(entry, without=without)
    return {"entry": entry, "without": list(without), "modules": modules}


@contextmanager
def barring(packages: Sequence[str]) -> Iterator[None]:
    """Importing what a fingerprint leaves out fails, so it cannot be left out wrongly."""
    barred = {name: None for package in packages for name in modules_in(package)}
    loaded = {name: sys.modules[name] for name in barred if name in sys.modules}
    sys.modules.update(barred)  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in barred:
            del sys.modules[name]
        sys.modules.update(loaded)


def changed_since(recorded: dict[str, Any]) -> list[str]:
    """The modules that differ from those of a record, or that only one of the two has."""
    then = recorded["modules"]
    now = fingerprint(recorded["entry"], without=recorded.get("without", ()))
    return sorted(name for name in then.keys() | now.keys() if then.get(name) != now.get(name))


def modules_in(package: str) -> list[str]:
    base = PACKAGES[package.partition(".")[0]]
    stem = base.joinpath(*package.split("."))
    paths = sorted([*stem.rglob("*.py"), *stem.parent.glob(f"{stem.name}.py")])
    names = (".".join(path.relative_to(base).with_suffix("").parts) for path in paths)
    return [name.removesuffix(".__init__") for name in names if "._compendium." not in name]


@cache
def _path(module: str) -> Path | None:
    if base := PACKAGES.get(module.partition(".")[0]):
        stem = base.joinpath(*module.split("."))
        for path in (stem.with_suffix(".py"), stem / "__init__.py"):
            # The name must match in case too, which `is_file` does not check on macOS.
            if path.is_file() and path.name in (each.name for each in path.parent.iterdir()):
                return path
    return None


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """Its digest, and the names that it uses."""
    path = _path(module)
    assert path
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    tree = ast.parse(path.read_bytes(), path)
    return digest(tree), [_homes().get(name, name) for name in _uses(tree, package)]


def _uses(node: ast.AST, package: str) -> Iterator[str]:
    """Every name that may be a module, such as "rrsm.io" and "rrsm.io.fia" for one import."""
    match node:
        case ast.If(test=ast.Name(id="TYPE_CHECKING")):
            return
        case ast.Import(names=names):
            yield from (alias.name for alias in names)
        case ast.ImportFrom(names=names):
            source = _source(node, package)
            yield from (source, *(f"{source}.{alias.name}" for alias in names))
        case ast.Attribute(value=ast.Name(id="rrsm"), attr=name):
            yield f"rrsm.{name}"
        case ast.Assign(targets=[ast.Name(id="ALSO_RUNS")], value=modules):
            yield from ast.literal_eval(modules)
    for child in ast.iter_child_nodes(node):
        yield from _uses(child, package)


def _source(node: ast.ImportFrom, package: str) -> str:
    return importlib.util.resolve_name("." * node.level + (node.module or ""), package)


@cache
def _homes() -> dict[str, str]:
    """Such as "rrsm.fitting" for "rrsm.fit", and the present name of a module that has moved."""
    tree = ast.parse((PACKAGES[INDEX] / INDEX / "__init__.py").read_bytes())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    names = {f"{INDEX}.{a.name}": _source(node, INDEX) for node in imports for a in node.names}
    return names | HOMES | {"rrsm.maps": "rrsm.maps.windows"}  # which it imports on first use


def _essence(node: Any) -> Any:
    """Unlike `ast.dump`, this is the same in every version of Python."""
    if isinstance(node, list):
        return [_essence(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # some versions pad an f-string with empty parts
        return ["f", *(part for part in _essence(node.values) if part != [""])]
    if isinstance(node, ast.AST):
        fields = ((name, _essence(value)) for name, value in sorted(ast.iter_fields(node)))
        return [type(node).__name__, *(each for each in fields if each[1] not in (None, []))]
    return node


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(getattr(node.value, "value", None), str)
