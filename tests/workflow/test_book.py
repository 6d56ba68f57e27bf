"""The book of the published results, in a browser with no network."""

import json
import re
import shutil
from urllib.parse import unquote, urlparse

import numpy as np
import pandas as pd
import pytest
from support import ROOT

from compendium import catalogue
from compendium.book.build import build_published

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
FAULTS = "unrendered", "wrong", "images", "clipped"
INSPECT = """async () => {
  await window.MathJax?.startup?.promise;
  const all = (selector) => [...document.querySelectorAll(selector)];
  return {
    formulas: all(".math mjx-container").length,
    unrendered: all(".math").filter((each) => !each.querySelector("mjx-container")).length,
    wrong: all("mjx-merror").length,
    images: all("img").filter((image) => !image.naturalWidth).map((image) => image.src),
    links: all("a[href]").map((link) => link.href),
    ids: all("[id]").map((each) => each.id),
    clipped: all("div.math > mjx-container").filter((box) => {
      const { top, bottom } = box.getBoundingClientRect();
      return [...box.querySelectorAll(":is(mjx-mi, mjx-mn) > mjx-c")]
        .map((glyph) => glyph.getBoundingClientRect())
        .some((glyph) => glyph.height && (glyph.top < top + 1 || glyph.bottom > bottom - 1));
    }).length,
    solutions: all("details.solution:not([open]):has(.cell_output)").length,
    overflow: document.documentElement.scrollWidth - window.innerWidth,
  };
}"""


def test_each_notebook_is_stored_without_outputs_and_has_folded_solutions():
    notebooks = [json.loads(path.read_text()) for path in (ROOT / "notebooks").glob("*.ipynb")]
    assert len(notebooks) >= 7
    for notebook in notebooks:
        assert not any(cell.get("outputs") for cell in notebook["cells"])
        assert (
            sum("hide-cell" in cell["metadata"].get("tags", []) for cell in notebook["cells"]) > 1
        )


@pytest.mark.slow
@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so the book was not opened")
def test_the_book_in_a_browser(tmp_path):
    from playwright.sync_api import sync_playwright

    site = tmp_path / "book"
    build_published(site)
    pages = [path for path in site.rglob("*.html") if path.relative_to(site).parts[0][0] != "_"]
    assert {site / "audit" / f"{name}.html" for name in catalogue.FIGURES} < set(pages)
    errors, found = [], {}

    def note_failure(request):
        """Leaving a page cancels any font that it is still reading."""
        file = site / unquote(urlparse(request.url).path)
        if not (request.failure == "net::ERR_ABORTED" and file.is_file()):
            errors.append((page.url, request.url))

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_context(viewport={"width": 375, "height": 700}, offline=True).new_page()
        page.on("pageerror", lambda error: errors.append((page.url, str(error))))
        page.on("requestfailed", note_failure)
        for path in pages:
            page.goto(path.as_uri())
            found[path] = page.evaluate(INSPECT)
        explore(page, site)
        move_the_figures(page, site)
    assert not errors
    assert found[site / "model.html"]["formulas"] > 20
    for source in (ROOT / "book").glob("*.md"):
        asked = source.read_text(encoding="utf-8").count("<< exercise(")
        assert found[site / f"{source.stem}.html"]["solutions"] == asked, source
    for path, facts in found.items():
        assert not any(facts[name] for name in FAULTS), path
        assert facts["overflow"] <= 0, path
        for link in (urlparse(each) for each in facts["links"] if each.startswith("file:")):
            target = site / unquote(link.path)
            assert target.is_file(), (path, link.path)
            if target in found and link.fragment:
                assert unquote(link.fragment) in found[target]["ids"], (path, link.fragment)


def explore(page, site):
    """The value under the pointer is the table's, for one class and for a union."""
    cells = pd.read_csv(ROOT / "figures" / "explorer" / "explorer.csv", index_col=["x_km", "y_km"])
    page.goto((site / "explorer.html").as_uri())
    canvas = page.locator("#explorer-map canvas")

    def reading():
        frame = canvas.bounding_box()
        canvas.hover(position={"x": 0.35 * frame["width"], "y": 0.72 * frame["height"]})
        value, x, y = map(float, re.findall(r"\d[\d.]*", page.inner_text("#explorer-map output")))
        return value, cells.loc[x, y] / 1000

    value, known = reading()
    assert value == pytest.approx(known[cells.sum().idxmax()])
    before = canvas.screenshot()
    page.get_by_text("All pines").click()
    value, known = reading()
    assert value == pytest.approx(known.filter(regex=r"\bpine\b").sum())
    assert canvas.screenshot() != before


def move_the_figures(page, site):
    """What each figure says, against a formula or a published table."""

    def slide(*stops):
        for slider, stop in zip(page.locator(".movable input").all(), stops, strict=True):
            slider.fill(str(stop))
        text = " ".join(page.locator(".movable :is(label, output)").all_inner_texts())
        return [float(each) for each in re.findall(r"\d+(?:\.\d+)?", text)]

    page.goto((site / "knots.html").as_uri())
    for stops in ((4, 3), (7, 0), (1, 7)):
        phi, knots, lost = slide(*stops)
        assert lost == pytest.approx(100 * np.tanh(1 / (knots - 1) / (2 * phi)), abs=0.5)

    page.goto((site / "sampler.html").as_uri())
    sketch = (
        pd.read_csv(ROOT / "figures" / "sketch" / "laplace_sketch.csv").groupby("omega").first()
    )
    for stop in (1, 4, 7):
        omega, mode, mean, accepted = slide(stop)
        known = sketch.loc[omega, ["mode", "mean", "acceptance"]]
        assert [mode, mean, accepted / 100] == pytest.approx(list(known), abs=0.01)

    page.goto((site / "factors.html").as_uri())
    at_one, at_four, at_seven = (slide(stop)[1] for stop in (0, 3, 6))
    assert at_one < 50 < at_four < at_seven == 100
