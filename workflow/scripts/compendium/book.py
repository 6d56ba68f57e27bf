"""Building the book. Its pages are Jinja templates, so that their numbers come from the results.

`python -m compendium.book` builds it from the published figures.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from rrsm import InputError
from rrsm.cli.parser import build_parser

from .jobs import ROOT, read_json, read_table


def build(results: Sequence[Path], destination: Path) -> None:
    """Render the pages with `results`, and replace `destination` with the finished site."""
    destination.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=destination.parent, prefix=".book-") as scratch:
        source = Path(scratch).resolve() / "source"
        shutil.copytree(ROOT / "book", source)
        shutil.copytree(
            ROOT / "notebooks", source / "notebooks", ignore=shutil.ignore_patterns(".*")
        )
        (source / "results").mkdir()
        # Every book shows the published benchmarks and studies of the extensions.
        shared = [*ROOT.glob("figures/benchmarks/*.*"), *ROOT.glob("figures/beyond/*.*")]
        for path in (path for path in [*results, *shared] if path.suffix != ".md"):
            shutil.copyfile(path, source / "results" / path.name)
        environment = _templates(source / "results")
        for page in source.rglob("*.md"):
            text = environment.from_string(page.read_text(encoding="utf-8")).render()
            page.write_text(text, encoding="utf-8")
        # The notebooks must run in this interpreter, whatever `python` means on the path.
        path_first = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        jupyter_book = "from jupyter_book.cli.main import main; main()"
        subprocess.run(
            [sys.executable, "-c", jupyter_book, "build", str(source), "-W", "--keep-going", "-q"],
            env={**os.environ, "PATH": path_first},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        shutil.rmtree(destination, ignore_errors=True)
        (source / "_build" / "html").rename(destination)


def _templates(results: Path) -> jinja2.Environment:
    # LaTeX is full of braces, so the templates use << value >> and <% statement %>.
    environment = jinja2.Environment(
        *("<%", "%>", "<<", ">>", "<#", "#>"),
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    settings = read_table(results / "settings.csv").fillna("")
    source = read_json(results / "forest_source.json")

    def figure(name: str, caption: str, folder: str = "results") -> str:
        links = ", ".join(
            f"{{download}}`{k.upper()} <{folder}/{name}.{k}>`" for k in ("pdf", "csv")
        )
        options = f":name: {name}\n:figclass: unnumbered\n:alt: {caption.split('. ')[0].strip('*')}"
        return f"```{{figure}} {folder}/{name}.png\n{options}\n\n{caption} ({links})\n```"

    environment.globals.update(
        table=lambda name: read_table(results / f"{name}.csv"),
        published=lambda name: (results / f"{name}.csv").exists(),
        record=lambda name: read_json(results / f"{name}.json"),
        setting=dict(zip(settings["setting"], settings["value"], strict=True)),
        claim=read_table(results / "claims.csv").set_index("id").to_dict("index"),
        source=source,
        stand_in=source["kind"] == "stand-in",
        figure=figure,
        markdown=markdown,
        command_help=command_help,
    )
    environment.filters.update(plain=plain, n=lambda value, digits=0: f"{float(value):,.{digits}f}")
    return environment


def plain(value: Any) -> str:
    """Escape all that Markdown, MyST or HTML could take for markup."""
    return re.sub(r"([\\`*_{}\[\]<>$|&#~])", r"\\\1", " ".join(str(value).split()))


def markdown(table: pd.DataFrame, columns: dict[str, str | tuple[str, int]]) -> str:
    """`columns` gives each column's heading, with its decimal places if it holds numbers."""
    headings = [spec if isinstance(spec, str) else spec[0] for spec in columns.values()]
    rules = ["---" if isinstance(spec, str) else "---:" for spec in columns.values()]

    def cell(value: Any, spec: str | tuple[str, int]) -> str:
        if pd.isna(value):
            return ""
        return plain(value) if isinstance(spec, str) else f"{value:,.{spec[1]}f}"

    body: Iterable[list[str]] = (
        [cell(row[name], spec) for name, spec in columns.items()]
        for row in table.to_dict("records")
    )
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rules, *body))


def command_help() -> dict[str, str]:
    """Each command's --help, so that the reference cannot fall out of step."""
    actions = build_parser()._actions
    commands = next(each for each in actions if isinstance(each, argparse._SubParsersAction))
    for parser in commands.choices.values():
        parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=84)
    return {name: parser.format_help() for name, parser in commands.choices.items()}


if __name__ == "__main__":
    published = [path for path in (ROOT / "figures").iterdir() if path.is_file()]
    if ROOT / "figures" / "claims.csv" not in published:
        raise InputError("figures/ holds no published results; run `make PROFILE=full publish`.")
    build(published, ROOT / "results" / "published" / "book")
    print(f"The book is at {ROOT / 'results' / 'published' / 'book' / 'index.html'}")
