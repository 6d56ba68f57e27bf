"""Record what a release promises: its names, arguments and flags, and small fits that it saved.

Run it once for each release, with that release installed:

    python record.py FOLDER

Never remake a release's folder. It stands for the programs and files that users have.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import rrsm
from rrsm.cli.parser import build_parser

FITS = {
    "defaults": {"rank": None},
    "exponential": {"basis": "exponential"},
    "matern": {"basis": "matern", "residual": True},
    "wendland": {"basis": "wendland"},
    "spde": {"basis": "spde", "rank": "auto"},
    "poisson": {"likelihood": "poisson"},
    "degrees": {"crs": "EPSG:4326"},
    **{form: {"covariate_form": form} for form in ("free", "shared", "separate")},
    **{name: {"sampler": name} for name in ("laplace-mh", "nested-laplace", "skew-mh")},
}
# With neither a rank nor knots, a call gives the default model, which is saved in format 2.
FITS |= {
    f"nearest-{name}": FITS[name] | {"rank": None, "knots": None}
    for name in ("defaults", "poisson", "degrees", "free", "shared", "separate")
}


def own_names(module):
    """What a module defines, and what a package gathers from its own modules."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stored = (n for n in ast.walk(node) if isinstance(getattr(n, "ctx", None), ast.Store))
            names.update(n.id for n in stored if isinstance(n, ast.Name) and hasattr(module, n.id))
        elif isinstance(node, ast.ImportFrom) and node.level == 1 and hasattr(module, "__path__"):
            names.update(alias.asname or alias.name for alias in node.names)
    return sorted(name for name in names if not name.startswith("_"))


def arguments(thing):
    """Such as "(coords, *, draws=None)", with None for every default. Null unless ours to call."""
    thing = getattr(thing, "py_func", thing)
    is_callable = inspect.isroutine(thing) or inspect.isclass(thing)
    if not is_callable or not (getattr(thing, "__module__", None) or "").startswith("rrsm"):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception, which takes anything
        return None
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else None)
        for p in parameters
    ]
    return str(inspect.Signature(bare))


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("rrsm")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names.update(item.name for item in dataclasses.fields(kind))
    return sorted(name for name in names if not name.startswith("_"))


def library():
    found = [item.name for item in pkgutil.walk_packages(rrsm.__path__, "rrsm.")]
    modules = {}
    for module in map(importlib.import_module, ["rrsm", *sorted(set(found) - {"rrsm.__main__"})]):
        names = modules[module.__name__] = {}
        for name in own_names(module):
            thing = getattr(module, name)
            names[name] = arguments(thing)
            if inspect.isclass(thing) and thing.__module__ == module.__name__:
                names |= {f"{name}.{m}": arguments(getattr(thing, m, None)) for m in members(thing)}
    return modules


def commands():
    """For each command, its flags and its positional arguments, which go by their place."""
    choice = next(a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    result = {}
    for command, parser in {"rrsm": build_parser(), **choice.choices}.items():
        positional = [action for action in parser._actions if not action.option_strings]
        result[command] = {
            flag: {
                "nargs": action.nargs,
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
            for action in parser._actions
            for flag in action.option_strings or [f"argument {positional.index(action) + 1}"]
        }
    return result


def save_fits(archive):
    """Each fit, with what it says of five new sites."""
    rng = np.random.default_rng(1)
    sites = pd.DataFrame(rng.random((35, 3)).round(3), columns=["x", "y", "height"])
    sites["rock"] = rng.choice(["chalk", "granite", "slate"], len(sites))
    old, new = sites[5:], sites[:5]
    labels = np.array(["oak", "pine", "Épicéa", "None"])[
        rrsm.simulate(old[["x", "y"]], classes=4, mu=0, seed=2).labels
    ]
    archive.writestr("sites.csv", new.to_csv(index=False))
    for name, options in FITS.items():
        given = {"labels": labels, "rank": 2, "knots": 9, **options}
        if "covariate_form" in options:
            given["covariates"] = old[["height", "rock"]]
        if "likelihood" in options:
            given |= {"labels": rng.poisson(2, (len(old), 3)), "offset": old["height"]}
        fit = rrsm.fit(old[["x", "y"]], **given, draws=8, warmup=40, chains=2, cores=1)
        with tempfile.TemporaryDirectory() as folder:
            fit.save(Path(folder) / "fit.nc")
            archive.writestr(f"{name}.nc", (Path(folder) / "fit.nc").read_bytes())
        answers = {
            "classes": fit.classes,
            **{s: values.values.tolist() for s, values in fit.predict_interval(new).items()},
            "waic": fit.waic().elpd,
            "phi": fit.posterior.phi.values.tolist(),
            "next_phi": fit.extend(1, cores=1).posterior.phi.values[:, -1].tolist(),
        }
        archive.writestr(f"{name}.json", json.dumps(answers))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    out = Path(sys.argv[1])
    out.mkdir()
    (out / "library.json").write_text(json.dumps(library(), indent=1) + "\n")
    (out / "commands.json").write_text(json.dumps(commands(), indent=1) + "\n")
    with zipfile.ZipFile(out / "fits.zip", "w", zipfile.ZIP_LZMA) as fits:
        save_fits(fits)
