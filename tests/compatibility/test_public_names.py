"""A program written against a release keeps working."""

import dataclasses
import importlib
import inspect
import json
import re
from inspect import Parameter

import pytest
from compatibility import record
from support import DATA

import rrsm

RELEASES = sorted((DATA / "releases").iterdir())


def recorded(file):
    return [
        pytest.param(name, promised, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, promised in json.loads((release / file).read_text()).items()
    ]


def signature(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None"))


def serves(new, old):
    """Whether each call that fits the old arguments fits the new, with the same meaning."""
    new, old = signature(new), signature(old).parameters.values()
    kinds = {p.kind for p in new.parameters.values()}
    rest = {Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD}
    named = [p for p in old if p.kind not in rest]
    by_place = [p.name for p in named if p.kind != p.KEYWORD_ONLY]
    try:
        new.bind(**{p.name: 0 for p in named})
        new.bind(**{p.name: 0 for p in named if p.default is p.empty})
        bound = new.bind_partial(*by_place).arguments
    except TypeError:
        return False
    return list(bound) == by_place and rest & {p.kind for p in old} <= kinds


def broken_names(module, promised):
    for name, old in promised.items():
        owner, _, last = name.rpartition(".")
        holder = getattr(module, owner, None) if owner else module
        fields = dataclasses.fields(holder) if dataclasses.is_dataclass(holder) else ()
        if not hasattr(holder, last) and last not in [item.name for item in fields]:
            yield f"{name} is gone"
        elif old is not None:
            new = record.arguments(getattr(holder, last))
            if new is None or not serves(new, old):
                yield f"{name}{old} has become {new}"


def broken_flags(now, promised):
    wider = {None: ("?", "+", "*"), "+": ("*",), "?": ("*",)}
    for flag, old in promised.items():
        if (new := now.get(flag)) is None:
            yield f"{flag} is gone"
        elif new["nargs"] not in (old["nargs"], *wider.get(old["nargs"], ())):
            yield f"{flag} takes another number of values"
        elif new["choices"] and not set(old["choices"] or [None]) <= set(new["choices"]):
            yield f"{flag} has lost a choice"
    for flag, new in now.items():
        if new["required"] and new["nargs"] != "*" and not promised.get(flag, {}).get("required"):
            yield f"{flag} has become required"


@pytest.mark.parametrize(("module", "promised"), recorded("library.json"))
def test_a_module_keeps_its_names_and_arguments(module, promised):
    assert not list(broken_names(importlib.import_module(module), promised))


@pytest.mark.parametrize(("module", "names"), record.public().items())
def test_what_the_manual_lists_exists(module, names):
    assert not list(broken_names(importlib.import_module(module), names))


@pytest.mark.parametrize("package", ["automultinomial", "gaussian", "geostatistics"])
def test_the_manual_lists_what_a_related_package_offers(package):
    module = importlib.import_module(f"rrsm.related.{package}")
    offered = {name for name in module.__all__ if callable(getattr(module, name))}
    assert offered <= set(record.public()[module.__name__])


def test_the_manual_lists_what_rrsm_offers():
    assert set(dir(rrsm)) <= set(record.public()["rrsm"])


def test_the_books_examples_import_only_what_is_listed():
    public, root = record.public(), DATA.parents[1]
    allowed = {*public, *(f"{module}.{name}" for module in public for name in public[module])}
    pages = [*(root / "book").rglob("*.md"), *(root / "notebooks").glob("*.ipynb")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    imports = re.findall(r"from (rrsm[\w.]*) import ([\w, ]+)", text)
    used = {f"{module}.{name.split()[0]}" for module, names in imports for name in names.split(",")}
    assert used
    assert used <= allowed


def test_a_new_release_promises_the_listed_names_and_the_old_ones():
    earlier = {"rrsm": {"fit": "(coords)"}, "rrsm.draws": {"as_chains": "(posterior)"}}
    promised = record.library([earlier])
    assert promised["rrsm.draws"] == earlier["rrsm.draws"]
    assert promised["rrsm"]["fit"] == record.arguments(rrsm.fit)
    assert promised["rrsm"]["Fit.save"] == "(self, path)"
    assert "Fit.logits_by" not in promised["rrsm"]
    assert "rrsm.hmc.family" not in promised


def test_the_manual_must_name_each_member():
    page = ".. autoclass:: rrsm.Fit()\n   :members:{}\n   :undoc-members:\n"
    names = [name for _, name in record.listed(page.format(" save,\n      loo"))]
    assert names == ["Fit", "Fit.save", "Fit.loo"]
    with pytest.raises(ValueError, match="Name the members"):
        list(record.listed(page.format("")))


def test_the_citation_names_this_version():
    assert f"\nversion: {rrsm.__version__}\n" in (DATA.parents[1] / "CITATION.cff").read_text()


@pytest.mark.parametrize(("command", "promised"), recorded("commands.json"))
def test_a_command_keeps_its_flags(command, promised):
    assert not list(broken_flags(record.commands()[command], promised))


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        ("(a, b=None, d=None, *, c=None, e=None)", True),
        ("(a=None, b=None, c=None)", True),
        ("(a, b=None)", False),
        ("(a, b, *, c=None)", False),
        ("(a, d=None, b=None, *, c=None)", False),
        ("(a, *, b=None, c=None)", False),
        ("(x, b=None, *, c=None)", False),
        ("(a, b=None, *, c=None, d)", False),
    ],
)
def test_a_broken_signature_is_noticed(new, is_kept):
    assert serves(new, "(a, b=None, *, c=None)") == is_kept


def test_a_lost_name_or_flag_is_noticed():
    promised = {"gone": None, "Fit.gone": None, "Fit.model": None, "load": "(file)"}
    assert len(list(broken_names(importlib.import_module("rrsm"), promised))) == 3
    flag = {"nargs": None, "required": False, "choices": ["a", "b"]}
    for change in ({"nargs": 2}, {"required": True}, {"choices": ["a"]}):
        assert list(broken_flags({"--x": flag | change}, {"--x": flag}))
    assert list(broken_flags({}, {"--x": flag})) == ["--x is gone"]
