"""Rendering the pages with a set of results, and building the site from them."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml

from .. import ROOT, catalogue, records
from ..jobs import Job, write_json
from ..results import Results
from ..workers import ONE_THREAD
from . import cost, provenance, teaching, templates

ALSO_RUNS = ("compendium.book.kernel",)
FIGURES = ROOT / "figures"
PUBLISHED = catalogue.published_folders(FIGURES)


def build_run(job: Job) -> None:
    site = Path(job.output[0]).parent
    made = records.describe(job.input.studies, site.parent)
    build(Results([*job.input.studies, *job.input.summary]), made, site, job.params.notebooks)


def build_published(site: Path) -> None:
    build(Results.within(*PUBLISHED), records.stored(PUBLISHED), site)


def build(
    results: Results, made: Mapping[str, records.Record], destination: Path, notebooks: bool = True
) -> None:
    """Render the pages with `results`, and replace `destination` with the finished site."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".book-") as scratch:
        source = Path(scratch).resolve() / "source"
        shutil.copytree(ROOT / "book", source)
        shutil.copytree(
            ROOT / "notebooks", source / "notebooks", ignore=shutil.ignore_patterns(".*")
        )
        _render(source, results, made)
        if not notebooks:
            config = yaml.safe_load((source / "_config.yml").read_text(encoding="utf-8"))
            config["execute"]["execute_notebooks"] = "off"
            (source / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
        # The notebooks must run in this interpreter, whatever `python` means on the path.
        path_first = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        jupyter_book = [sys.executable, "-P", str(Path(__file__).with_name("kernel.py"))]
        subprocess.run(
            [*jupyter_book, "build", str(source), "-W", "--keep-going", "-q"],
            env={**os.environ, **ONE_THREAD, "PATH": path_first},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        shutil.rmtree(destination, ignore_errors=True)
        (source / "_build" / "html").rename(destination)


def _render(source: Path, own: Results, made: Mapping[str, records.Record]) -> None:
    # Every book shows the published benchmarks, and the published studies beyond the papers.
    beyond = [FIGURES / name for name, study in catalogue.STUDIES.items() if study.beyond]
    results = own | Results.within(FIGURES / "benchmarks", *beyond)
    made = {**made, **records.stored(beyond)}
    (source / "results").mkdir()
    for name, path in results.paths.items():
        shutil.copyfile(path, source / "results" / name)
    for rule, record in made.items():
        write_json(record, source / "results" / f"record_{rule}.json")
    for study in catalogue.STUDIES.values():
        shutil.copytree(
            study.folder, source / "code" / study.name, ignore=shutil.ignore_patterns("__*")
        )
    _write_map(results, source / "_static" / "explorer-data.js")

    environment, published = templates.environment(results), Results.within(*PUBLISHED)
    environment.globals["core_hours"] = lambda: cost.core_hours(
        published, records.stored(PUBLISHED)
    )
    pattern = source / "audit" / "_figure.md"
    audit_page = environment.from_string(pattern.read_text(encoding="utf-8"))
    pattern.unlink()
    for page in source.rglob("*.md"):
        template = environment.from_string(page.read_text(encoding="utf-8"))
        page.write_text(template.render(exercise=teaching.exercises()), encoding="utf-8")
    for name in templates.shown_figures(results):
        settings = (published if catalogue.FIGURES[name].beyond else own).table("settings")
        facts = provenance.describe(name, results, made, settings)
        pattern.with_name(f"{name}.md").write_text(audit_page.render(facts), encoding="utf-8")


def _write_map(results: Results, path: Path) -> None:
    """As a script, since a page opened from file:// may fetch no data."""
    cells, cell = results.table("explorer"), results.table("explorer_fit")["cell_km"][0]
    x, y = cells.pop("x_km"), cells.pop("y_km")
    data = {
        "cell": float(cell),
        "west": x.min(),
        "north": y.max(),
        "columns": ((x - x.min()) / cell).round().astype(int).tolist(),
        "rows": ((y.max() - y) / cell).round().astype(int).tolist(),
        "classes": cells[cells.sum().sort_values(ascending=False).index].to_dict("list"),
    }
    text = json.dumps(data, separators=(",", ":"), default=float)
    path.write_text(f"const BLUE_RIDGE = {text};\n", encoding="utf-8")
