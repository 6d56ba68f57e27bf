"""Rasters as covariates, and maps as rasters."""

import tracemalloc
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.warp
import shapely
from gis_support import (
    BRIEF,
    GIS,
    NORTH_WEST,
    UTM,
    XY,
    by_cell,
    centres,
    no_notice,
    notices,
    soil_points,
    write_raster,
)
from rasterio import Affine

import rrsm
from rrsm import maps
from rrsm.io.rasters import write_geotiff

with rasterio.open(GIS / "elev.tif") as _raster:
    ELEV = _raster.read(1)
CODES = np.array([11, 21, 41], "uint8")[np.add.outer(np.arange(50), np.arange(50)) % 3]


def gdal_sample(path, places=XY):
    with rasterio.open(path) as raster:
        own = np.transpose(rasterio.warp.transform(UTM, raster.crs, *places.T))
        return np.array(list(raster.sample(own)), float)


def test_from_points_and_a_raster_to_a_map_on_its_grid(run, fit_file, tmp_path):
    fit, said = fit_file(GIS / "points.geojson", "--rasters", GIS / "elev.tif")
    assert (said, list(fit.model.covariates.levels)) == ("", ["elev"])
    # Rounding may move a site that lies on the edge of a cell.
    assert (fit.model.covariates.values == gdal_sample(GIS / "elev.tif")).mean() > 0.98
    err = run(
        "map", tmp_path / "fit.nc", "--rasters", GIS / "elev.tif", "--out", tmp_path / "m.tif"
    )[2]
    assert not notices(err)
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert (raster.transform, raster.shape, raster.crs) == (NORTH_WEST, (50, 50), UTM)
        degrees = np.transpose(rasterio.warp.transform(UTM, "EPSG:4326", *centres(raster).T))
        values = by_cell(raster)
    np.testing.assert_allclose(values, fit.predict(degrees, covariates=ELEV.ravel()), atol=1e-6)
    with rasterio.open(tmp_path / "m_uncertainty.tif") as raster:
        np.testing.assert_allclose(raster.read(1).ravel(), 1 - values.max(axis=1), atol=1e-6)
    with rasterio.open(tmp_path / "m_class.tif") as raster:
        np.testing.assert_array_equal(raster.read(1).ravel(), 1 + values.argmax(axis=1))
        assert len({raster.colormap(1)[code] for code in range(1, 5)}) == 4
    names = ElementTree.parse(tmp_path / "m_class.tif.aux.xml").iter("Category")
    assert [name.text for name in names] == [None, *fit.classes]


@pytest.mark.parametrize(
    ("transform", "crs"),
    [
        (Affine(110, 0, 499_900, 0, -130, 5_205_100), UTM),
        (Affine(101, 0, 499_990, 0, 101, 5_199_990), UTM),
        (Affine(150, 30, 498_500, 30, -150, 5_205_200), UTM),
        (Affine(0.002, 0, 8.99, 0, -0.001, 47.0), "EPSG:4326"),
    ],
    ids=["oblong", "south up", "rotated", "degrees"],
)
def test_any_grid_is_sampled_as_gdal_does_and_mapped_on(elev_fit, tmp_path, transform, crs):
    path, fit = write_raster(tmp_path / "elev.tif", ELEV, transform, crs), rrsm.load(elev_fit)
    inner = XY + 0.013  # off the cells' edges
    np.testing.assert_array_equal(rrsm.Rasters(path).sample(inner, UTM), gdal_sample(path, inner))
    grid = maps.predict_map(fit, rasters=path)
    write_geotiff(grid, tmp_path / "m.tif")
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert (raster.transform, raster.crs) == (transform, crs)
        places = np.transpose(rasterio.warp.transform(crs, UTM, *centres(raster).T))
        np.testing.assert_allclose(
            by_cell(raster), fit.predict(places, covariates=ELEV.ravel()), atol=1e-6
        )


def test_longitudes_may_run_to_360(tmp_path):
    path = write_raster(
        tmp_path / "a.tif", np.arange(4.0)[None], Affine(90, 0, 0, 0, -180, 90), "EPSG:4326"
    )
    assert list(rrsm.Rasters(path).sample([[-100, 0], [10, 0]], 4326)["a"]) == [2, 0]


@pytest.mark.parametrize("nodata", [-32768, None])
def test_scale_offset_and_no_data_declared_or_not(fit_file, tmp_path, nodata):
    packed = ((ELEV - 200) * 10).round().astype("int16")
    packed[:10] = -32768
    path = write_raster(tmp_path / "dem.tif", packed, nodata=nodata, scales=[0.1], offsets=[200])
    fit, said = fit_file(GIS / "soils.csv", "--rasters", path)
    kept = XY[:, 1] <= 5_204_000
    assert f"{(~kept).sum()} sites were left out" in said
    assert f"lines {np.flatnonzero(~kept)[0] + 2}," in said
    np.testing.assert_allclose(
        fit.model.covariates.values, gdal_sample(GIS / "elev.tif")[kept], atol=0.051
    )
    with no_notice() if nodata else pytest.warns(rrsm.Notice, match="500 cells .* dem is -32768"):
        grid = maps.predict_map(fit, rasters=[path])
    np.testing.assert_array_equal(grid[0].isnull(), packed == -32768)
    assert fit.frame.crs == UTM  # the table named none


def test_bands_are_named_and_matched_by_name(elev_lc_fit, tmp_path):
    stack = np.stack([CODES, ELEV])
    bare = write_raster(tmp_path / "bare.tif", stack)
    one, two = (
        write_raster(tmp_path / f"{n}.tif", stack, descriptions=["lc", "elev"]) for n in "ab"
    )
    assert rrsm.Rasters([bare, one]).names == ["bare_1", "bare_2", "lc", "elev"]
    assert rrsm.Rasters([one, two]).names == ["a_lc", "a_elev", "b_lc", "b_elev"]
    fit, cover = rrsm.load(elev_lc_fit), write_raster(tmp_path / "cover.tif", CODES)
    apart = maps.predict_map(fit, rasters=[GIS / "elev.tif", f"lc={cover}"])
    np.testing.assert_allclose(maps.predict_map(fit, rasters=one), apart)
    with pytest.raises(rrsm.InputError, match=r"No raster has the band 'lc'.*lc=FILE"):
        maps.predict_map(fit, rasters=[GIS / "elev.tif", cover])
    with pytest.raises(rrsm.InputError, match="both give the covariate elev"):
        rrsm.Rasters([GIS / "elev.tif", GIS / "elev.tif"])


@pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")
def test_an_alpha_band_is_a_mask_unless_it_holds_data(tmp_path):
    mask = np.where(np.arange(50) < 25, 255, 0) * np.ones((50, 1))
    for last, bands in [(mask, 3), (CODES, 4)]:  # GDAL tags the last of four bytes as alpha
        path = write_raster(tmp_path / "a.tif", np.stack([CODES] * 3 + [last]).astype("uint8"))
        table = rrsm.Rasters(path).sample(XY)
        assert table.shape[1] == bands
        np.testing.assert_array_equal(table["a_1"].isna(), (XY[:, 0] >= 502_500) & (bands == 3))


def test_category_codes(fit_file, tmp_path):
    plain = write_raster(tmp_path / "cover.tif", CODES)
    coloured = write_raster(tmp_path / "c.tif", CODES, colours={11: (1, 2, 3), 41: (9, 9, 9)})
    assert "--categorical cover" in fit_file(GIS / "points.gpkg", "--rasters", plain)[1]
    fit, said = fit_file(GIS / "points.gpkg", "--rasters", plain, "--covariates", "cover")
    assert (said, fit.model.covariates.levels) == ("", {"cover": None})
    for options in ([plain, "--categorical", "cover"], [f"cover={coloured}"]):
        fit, said = fit_file(GIS / "points.gpkg", "--rasters", *options)
        assert (said, sorted(fit.model.covariates.levels["cover"])) == ("", ["11", "21", "41"])
    write_raster(plain, np.where(np.eye(50), 90, CODES).astype("uint8"))
    with pytest.warns(rrsm.Notice, match="50 cells have no prediction, because cover 90 did not"):
        np.testing.assert_array_equal(maps.predict_map(fit, rasters=plain)[0].isnull(), np.eye(50))


def test_rasters_beside_a_table_in_python():
    points, rasters = soil_points(4326), rrsm.Rasters(GIS / "elev.tif")
    both = [points[["lc"]].astype(str), rasters]
    with no_notice():
        fit = rrsm.fit(points.geometry, points["label"], covariates=both, **BRIEF)
        sampled = both[0].join(rasters.sample(points))
        np.testing.assert_allclose(
            fit.predict(points, covariates=both), fit.predict(points, covariates=sampled)
        )


def test_unusable_rasters_are_refused(refusal, tmp_path):
    elsewhere = write_raster(tmp_path / "far.tif", ELEV, crs="EPSG:32633")
    (cut := tmp_path / "cut.tif").write_bytes((GIS / "elev.tif").read_bytes()[:3000])
    with pytest.warns(rasterio.errors.NotGeoreferencedWarning):
        photo = write_raster(tmp_path / "photo.tif", ELEV, None, None)
    for path, message in [
        (elsewhere, "has no value at any site"),
        (cut, "cannot be read as a raster"),
        (photo, "does not say where it lies"),
        (tmp_path / "absent.tif", "no such file"),
    ]:
        assert message in refusal(GIS / "points.gpkg", "--rasters", path)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035", "+proj=eqearth"])
def test_to_crs_predicts_at_each_cells_own_place(plain_fit, tmp_path, crs):
    fit = rrsm.load(plain_fit)
    maps.write_map(fit, tmp_path / "m.tif", to_crs=crs)
    with rasterio.Env(GDAL_PAM_ENABLED="NO"), rasterio.open(tmp_path / "m.tif") as raster:
        assert pyproj.CRS(raster.crs.to_wkt()).equals(crs, ignore_axis_order=True)
        places = np.transpose(rasterio.warp.transform(raster.crs, UTM, *centres(raster).T))
        np.testing.assert_allclose(by_cell(raster), fit.predict(places), atol=1e-5)
    assert shapely.MultiPoint(places).convex_hull.buffer(50).contains(shapely.MultiPoint(XY))


@pytest.mark.slow
def test_a_large_map_is_never_held_whole(elev_fit, tmp_path, monkeypatch):
    monkeypatch.setattr("rrsm.maps.windows.OVERVIEW_CELLS", 10_000)
    fine = np.tile(ELEV, (60, 2)).repeat(3, axis=1)
    path = write_raster(
        tmp_path / "elev.tif", fine, Affine(100 / 6, 0, 500_000, 0, -100 / 60, 5_205_000)
    )
    fit = rrsm.load(elev_fit)
    tracemalloc.start()
    overview = maps.write_map(fit, tmp_path / "m.tif", rasters=path, draws=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * fine.size * len(fit.classes)
    with rasterio.open(tmp_path / "m.tif") as raster:
        places = np.stack(np.meshgrid(overview.x, overview.y), axis=-1).reshape(-1, 2)[::37]
        written = np.array(list(raster.sample(places)))
    expected = fit.predict(places, covariates=gdal_sample(path, places), draws=1)
    np.testing.assert_allclose(written, expected, atol=1e-6)
    np.testing.assert_allclose(overview.values.reshape(4, -1).T[::37], expected, atol=1e-6)


def test_a_failed_map_leaves_the_old_files_and_a_new_one_drops_stale_statistics(elev_fit, tmp_path):
    for name in ("m.tif", "m.tif.aux.xml"):
        (tmp_path / name).write_text("old")
    empty = write_raster(tmp_path / "elev.tif", ELEV * np.nan)
    with pytest.raises(rrsm.InputError, match="No cell"):
        maps.write_map(rrsm.load(elev_fit), tmp_path / "m.tif", rasters=empty)
    assert [path.read_text() for path in tmp_path.glob("*m*")] == ["old", "old"]
    maps.write_map(rrsm.load(elev_fit), tmp_path / "m.tif", rasters=GIS / "elev.tif")
    assert not (tmp_path / "m.tif.aux.xml").exists()


def test_areas_leave_out_cells_beyond_the_rasters(elev_fit):
    half_out = {"edge": shapely.box(499_000, 5_200_000, 501_000, 5_201_000)}
    with pytest.warns(rrsm.Notice, match="up to 50% of those in 'edge'"):
        table = maps.tabulate_areas(rrsm.load(elev_fit), half_out, rasters=GIS / "elev.tif")
    grid = maps.predict_map(rrsm.load(elev_fit), rasters=GIS / "elev.tif")
    np.testing.assert_allclose(table["share"], grid[:, 40:, :10].mean(("x", "y")))
    assert set(table["cells"]) == {100}
