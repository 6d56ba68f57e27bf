"""Totals, standard deviations, and the correction for a sample that was picked by class."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from gis_support import UTM, centres

import rrsm
from rrsm import maps
from rrsm.data.grids import Grid
from rrsm.maps import totals
from rrsm.maps.cell_areas import hectares_of
from rrsm.maps.class_shares import looks_like_a_quota
from rrsm.paper.model import probabilities

pytestmark = pytest.mark.filterwarnings("ignore::rrsm.Notice")
SCENE = shapely.box(500_000, 5_201_000, 504_000, 5_205_000)


def read(path):
    with rasterio.open(path) as raster:
        return raster.read().reshape(raster.count, -1).T


def totals_of(path):
    return pd.DataFrame(maps.read_about(path)["totals"]).set_index("class")


@pytest.mark.parametrize(
    "grid",
    [
        Grid((30, 0, 200_000, 0, -30, 5_205_000), 130, 100, UTM),
        Grid((100, 20, 1e6, 20, -100, 9e6), 300, 1100, "EPSG:3857"),
        Grid((0.25, 0, 175, 0, -0.25, 90), 80, 40, "EPSG:4326"),
        Grid((100, 0, 2e6, 0, -100, 7e5), 50, 50, "EPSG:2264"),
    ],
    ids=["UTM", "turned Mercator", "pole and date line", "feet"],
)
def test_cells_have_their_geodesic_areas(grid):
    edge = grid.footprint().shape.segmentize(grid.cell / 4)
    to_degrees = pyproj.Transformer.from_crs(grid.crs, 4326, always_xy=True).transform
    area = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*to_degrees(*edge.exterior.xy))[0]
    found = sum(hectares_of(grid, window).sum() for window in grid.windows())
    assert found == pytest.approx(abs(area) / 1e4, rel=5e-5)


def test_the_command_prints_and_writes_each_total(run, scene, tmp_path):
    options = "--rasters", scene.raster, "--level", 0.8, "--out", tmp_path / "m.tif"
    _, out, err = run("map", scene.path, *options)
    table, values = pd.read_csv(tmp_path / "m_totals.csv"), read(tmp_path / "m.tif")
    hectares = 1 / 0.9996**2  # of a cell on UTM's central meridian
    np.testing.assert_allclose(table.hectares, hectares * values.sum(axis=0), 1e-5)
    mapped = hectares * np.bincount(values.argmax(axis=1))
    np.testing.assert_allclose(table.hectares_mapped, mapped, 1e-5)
    assert f"{table.hectares_lower[0]:,.0f} to {table.hectares_upper[0]:,.0f}" in out
    assert "80% interval" in out and "sites represent the region" in out
    assert "(40, 40, 40) look like a quota" in err and "--class-shares" in err
    about = maps.read_about(tmp_path / "m.tif", rrsm.load(scene.path))
    said = [line.removeprefix("notice: ") for line in err.splitlines() if line.startswith("notice")]
    assert (about["notices"], about["level"], about["draws"]) == (said, 0.8, 100)
    assert all((tmp_path / name).exists() for name in about["files"].values())


def test_a_sample_of_cells_gives_the_interval_of_all(scene, tmp_path, monkeypatch):
    """With 25 cells, the interval would be far too wide if their own spread were left in it."""
    whole = maps.tabulate_areas(scene.fit, {"all": SCENE}, rasters=scene.raster)
    width = (whole.share_upper - whole.share_lower).to_numpy()

    def widths():
        maps.write_map(scene.fit, tmp_path / "m.tif", rasters=scene.raster)
        found = totals_of(tmp_path / "m.tif")
        return (found.share_upper - found.share_lower).to_numpy() / width

    # A 90% interval from 100 draws has an error of about a tenth of its width.
    np.testing.assert_allclose(widths(), 1, atol=0.15)

    def mean_over_samples():
        """Each size of pool picks other cells. A ratio has an error of 0.2, and this mean 0.06."""
        ratios = []
        for pool in range(400, 412):
            monkeypatch.setattr(totals, "POOL", pool)
            ratios.append(widths())
        return np.mean(ratios)

    monkeypatch.setattr(totals, "FEWEST", 25)
    monkeypatch.setattr(totals, "MOST", 25)
    sampled = mean_over_samples()
    monkeypatch.setattr(totals, "LEAST_KEPT", 1)
    # So few cells leave the interval about a sixth too wide, even with their spread taken out.
    assert abs(sampled - 1) < 0.35 < mean_over_samples() - sampled


def test_without_a_coordinate_system_there_are_only_shares(small_fit, tmp_path):
    grid = maps.write_map(small_fit, tmp_path / "m.tif", 0.1)
    table = pd.read_csv(tmp_path / "m_totals.csv")
    assert table.hectares.isna().all()
    np.testing.assert_allclose(table.share, grid.mean(("x", "y")), 1e-5)
    assert ((table.share_lower < table.share) & (table.share < table.share_upper)).all()


def test_the_standard_deviation_is_that_of_the_draws(scene, small_fit, tmp_path):
    for fit, options in (scene.fit, {"rasters": rrsm.Rasters(scene.raster)}), (small_fit, {}):
        maps.write_map(fit, tmp_path / "m.tif", None if options else 0.1, sd=True, **options)
        with rasterio.open(tmp_path / "m_sd.tif") as raster:
            assert list(raster.descriptions) == fit.classes
            sites = fit.sites(centres(raster), options.get("rasters"))
        draws = probabilities(fit.predictor().logits(sites))
        np.testing.assert_allclose(read(tmp_path / "m_sd.tif"), draws.std(axis=0), atol=1e-5)
    with pytest.warns(rrsm.Notice, match="m_sd.tif was there already"):
        maps.write_map(small_fit, tmp_path / "m.tif", 0.1)


def test_true_shares_correct_all_that_follows(scene, tmp_path):
    fit, options = scene.fit, {"rasters": scene.raster, "class_shares": scene.shares}
    true = np.array([scene.shares[name] for name in fit.classes])
    maps.write_map(fit, tmp_path / "m.tif", sd=True, **options)
    assert "quota" not in str(maps.read_about(tmp_path / "m.tif")["notices"])
    draws = probabilities(
        fit.predictor().logits(fit.sites(scene.places, rrsm.Rasters(scene.raster)))
    )
    weighted = draws * true  # the sites' own shares are equal
    sums = weighted.sum(axis=2, keepdims=True)
    mean = weighted.mean(axis=0) / sums.mean(axis=0)
    np.testing.assert_allclose(read(tmp_path / "m.tif"), mean, atol=1e-5)
    np.testing.assert_array_equal(read(tmp_path / "m_class.tif")[:, 0], 1 + mean.argmax(axis=1))
    variance = np.average((weighted / sums - mean) ** 2, 0, np.broadcast_to(sums, draws.shape))
    np.testing.assert_allclose(read(tmp_path / "m_sd.tif"), np.sqrt(variance), atol=1e-5)

    def worst_miss(table):
        """In standard deviations, since one of three 90% intervals often misses by chance."""
        lower, upper = table.share_lower, table.share_upper
        return (abs((lower + upper) / 2 - true) / ((upper - lower) / (2 * 1.645))).max()

    assert worst_miss(maps.tabulate_areas(fit, {"all": SCENE}, rasters=scene.raster)) > 3
    for table in totals_of(tmp_path / "m.tif"), maps.tabulate_areas(fit, {"all": SCENE}, **options):
        np.testing.assert_allclose(table.share, mean.mean(axis=0), 1e-4)
        assert worst_miss(table) < 3


@pytest.mark.parametrize(
    ("counts", "is_quota"),
    [
        ([30, 30, 30, 30], True),
        ([30, 28, 29, 30, 27], True),
        ([50, 50, 50, 23, 9], True),
        ([200, 100, 50], True),
        ([100, 99], True),
        ([380, 220, 90, 45, 11], False),
        ([61, 48, 52], False),
        ([130, 70], False),
        ([3, 3, 3], False),
    ],
)
def test_a_quota_is_spotted(counts, is_quota):
    assert looks_like_a_quota(np.array(counts, float)) == is_quota


def test_a_record_is_refused_for_another_fit_or_file(scene, small_fit, tmp_path):
    maps.write_map(small_fit, tmp_path / "m.tif", 0.2)
    small_fit.save(tmp_path / "fit.nc")
    assert maps.read_about(tmp_path / "m.tif", rrsm.load(tmp_path / "fit.nc"))["cells"] == 25
    for name, problem in ("m.tif", "another fit"), ("m_class.tif", "no record"), ("x", "Cannot"):
        with pytest.raises(rrsm.InputError, match=problem):
            maps.read_about(tmp_path / name, scene.fit)
