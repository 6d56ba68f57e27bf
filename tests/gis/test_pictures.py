import itertools

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from gis_support import BRIEF, GIS, SOILS, XY, soil_points
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import rrsm
from rrsm import maps, pictures, plots
from rrsm.data.palette import colour_at
from rrsm.data.systems import moved


def legend_colours(legend):
    keys = zip(legend.get_texts(), legend.legend_handles, strict=True)
    return {text.get_text(): to_hex(np.ravel(key.get_facecolor())) for text, key in keys}


def test_a_class_has_one_colour_everywhere(plain_fit, tmp_path):
    fit = rrsm.load(plain_fit)
    grid = maps.write_map(fit, tmp_path / "m.tif", 250)
    with rasterio.open(tmp_path / "m_class.tif") as raster:
        table = raster.colormap(1)
    expected = {name: to_hex(np.divide(table[i + 1], 255)) for i, name in enumerate(fit.classes)}
    for legend in (
        plots.most_likely(grid[:, :5, :5], ax=Figure().subplots()).get_legend(),
        plots.most_likely(grid[:, -5:, -5:], ax=Figure().subplots()).get_legend(),
        plots.points(XY, SOILS.label, ax=Figure().subplots()).get_legend(),
        plots.points(XY[:3], SOILS.label[:3], ax=Figure().subplots(), fit=fit).get_legend(),
        pictures.map_picture(fit, grid).legends[0],
    ):
        assert legend_colours(legend).items() <= expected.items()
    assert len({colour_at(position) for position in range(200)}) == 200


def test_panels_share_a_scale_and_nothing_covers_another(plain_fit):
    fit = rrsm.load(plain_fit)
    grid = maps.predict_map(fit, 250)
    assert not pictures.map_picture(fit, grid).axes[0].collections
    figure = pictures.map_picture(fit, grid, points=True)
    np.testing.assert_array_equal(figure.axes[0].collections[0].get_offsets(), XY)
    assert {ax.images[0].get_clim() for ax in figure.axes[1:]} == {(0, 1)}
    figure.draw_without_rendering()
    boxes = [part.get_tightbbox() for part in [*figure.axes, *figure.legends]]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_a_fit_to_degrees_has_axes_in_degrees():
    fit = rrsm.fit(soil_points(4326), SOILS.label, **BRIEF)
    ax = plots.uncertainty(maps.predict_map(fit, 250), ax=Figure().subplots())
    ticks = np.column_stack([ax.get_xticks(), np.full(len(ax.get_xticks()), ax.get_ylim()[0])])
    labels = [float(label.get_text()) for label in ax.get_xticklabels()]
    assert len(labels) > 1 and "Longitude" in ax.get_xlabel()
    np.testing.assert_allclose(
        labels, moved(ticks, fit.frame.plane_crs, "EPSG:4326")[:, 0], atol=1e-6
    )


@pytest.mark.parametrize("angle", [0, 35, 90])
def test_a_long_thin_region_fills_its_panel(angle):
    transect = pd.read_csv(GIS / "transect.csv")
    turn = np.radians(angle)
    sites = np.outer(transect.x, [np.cos(turn), np.sin(turn)]).round(3)
    fit = rrsm.fit(sites, transect.label, **BRIEF)
    strip = shapely.MultiPoint(sites).convex_hull.buffer(30) if angle == 35 else None
    figure = pictures.map_picture(fit, maps.predict_map(fit, outline=strip))
    figure.draw_without_rendering()
    ax = figure.axes[0]
    assert min(ax.get_window_extent().size) > figure.dpi
    assert "stretched" in ax.get_xlabel() + ax.get_ylabel()
    assert ("bearing of 55" in ax.get_xlabel()) == (angle == 35)


def test_a_picture_takes_the_format_of_its_suffix(run, plain_fit, tmp_path):
    run("map", plain_fit, "--out", tmp_path / "m.tif", "--png", tmp_path / "m.pdf", "--cell", 500)
    assert (tmp_path / "m.pdf").read_bytes().startswith(b"%PDF")
