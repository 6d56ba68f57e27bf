import io

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

from rrsm import maps, plots

AWKWARD = [r"$\frac{ or $5", "_hidden", "<b>", "=1+1"]


@pytest.fixture
def grid(small_fit):
    return maps.predict_map(small_fit, 0.1).assign_coords({"class": AWKWARD})


def test_labels_are_drawn_as_plain_text(grid):
    figure = Figure()
    first, second = figure.subplots(2)
    assert plots.points(np.eye(4, 2), AWKWARD, ax=first) is first
    assert plots.probability(grid, AWKWARD[0], ax=second) is second
    figure.savefig(io.BytesIO())  # broken mathematics would raise here
    shown = {text.get_text().replace(r"\$", "$") for text in first.get_legend().get_texts()}
    assert shown == set(AWKWARD)


def test_maps_show_the_grid_north_up(grid):
    union = plots.probability(grid, AWKWARD[:2], ax=Figure().subplots()).images[0]
    np.testing.assert_allclose(union.get_array(), grid[:2].sum("class"))
    np.testing.assert_allclose(union.get_extent(), [0, 1, 0, 1], atol=1e-12)
    assert grid.y[0] > grid.y[-1]
    doubt = plots.uncertainty(grid, ax=Figure().subplots()).images[0]
    np.testing.assert_allclose(doubt.get_array(), 1 - grid.max("class"))


def test_the_legend_of_the_most_likely_class_matches_the_cells():
    coords = {"class": ["a", "b", "c"], "y": [0.5], "x": [0.5, 1.5, 2.5, 3.5]}
    values = np.array([[0.6, 0.1, 0.1, np.nan], [0.2, 0.1, 0.2, np.nan], [0.2, 0.8, 0.7, np.nan]])
    grid = xr.DataArray(values[:, None], coords, tuple(coords), attrs={"cell": 1})
    ax = plots.most_likely(grid, ax=Figure().subplots())
    image, legend = ax.images[0], ax.get_legend()
    keys = zip(legend.get_texts(), legend.get_patches(), strict=True)
    colours = {text.get_text(): patch.get_facecolor() for text, patch in keys}
    expected = [colours["a"], colours["c"], colours["c"], (0, 0, 0, 0)]
    np.testing.assert_allclose(image.to_rgba(image.get_array())[0], expected)


def test_loadings_are_drawn_on_new_axes_if_none_are_given(small_fit):
    np.testing.assert_allclose(
        plots.loadings(small_fit).images[0].get_array(), small_fit.loadings()
    )
