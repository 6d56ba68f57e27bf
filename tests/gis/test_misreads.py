"""Ordinary files that could give a wrong map in silence."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
import shapely
from gis_support import (
    BRIEF,
    GIS,
    SOILS,
    UTM,
    XY,
    by_cell,
    centres,
    no_notice,
    notices,
    soil_points,
)

import rrsm
from rrsm.data.coordinates import Frame
from rrsm.data.no_data import no_data_codes
from rrsm.data.systems import moved
from rrsm.io.angles import parse_angles
from rrsm.io.shapes import read_outline

DEGREES = soil_points(4326).get_coordinates().set_axis(["lon", "lat"], axis=1)
UNIT_SQUARE = np.random.default_rng(0).random((150, 2))


def test_the_clean_file_gets_no_notice(run, fit_file, tmp_path):
    assert not fit_file(GIS / "soils.csv", "--covariates", "elev", "--categorical", "lc")[1]
    assert not notices(
        run("predict", tmp_path / "fit.nc", GIS / "soils.csv", "--out", tmp_path / "p.csv")[2]
    )


@pytest.mark.slow
def test_no_data_in_a_covariate_leaves_its_effect_whole(fit_file):
    longer = "--covariates", "elev", "--draws", 150, "--warmup", 100
    fit, said = fit_file(GIS / "slope_nodata.csv", *longer)
    assert "lines 2, 3, 4: elev is -9999" in said
    found, clean = fit.coefficients(), fit_file(GIS / "slope_clean.csv", *longer)[0].coefficients()
    assert (abs(found["mean"] - clean["mean"]) < clean["sd"]).all()
    assert (abs(clean["mean"]) > 3 * clean["sd"]).any()
    table = pd.read_csv(GIS / "slope_nodata.csv")
    with pytest.warns(rrsm.Notice, match="rows 0, 1, 2 .*elev is -9999"):
        same = rrsm.fit(table[["x", "y"]], table.label, covariates=table[["elev"]], **BRIEF)
    np.testing.assert_array_equal(same.model.counts, fit.model.counts)


@pytest.mark.parametrize("code", [-9999, -999, -99, -9999.9, -32768, 65535, 9999, -3.4e38, 9.97e36])
def test_usual_codes_are_known_only_when_they_stand_apart(code):
    assert no_data_codes(np.r_[code, SOILS.elev]).nonzero()[0].tolist() == [0]
    if abs(code) < 1e6:
        assert not no_data_codes(np.r_[code, np.linspace(-1.5, 1.5, 30) * code + 0.5]).any()


def test_an_unusual_code_is_pointed_out():
    with pytest.warns(rrsm.Notice, match=r"row 3 .*elev is -12345, though"):
        rrsm.fit(XY, SOILS.label, covariates=SOILS.elev.mask(SOILS.index == 3, -12345), **BRIEF)


def test_gaps_in_sites_cost_only_their_own_rows(run, elev_lc_fit, tmp_path):
    status, _, err = run(
        "predict", elev_lc_fit, GIS / "grid_with_gaps.csv", "--out", tmp_path / "p.csv"
    )
    assert status == 0
    assert all(
        text in err
        for text in ("these 64 rows", "line 12: lc 90 did not", "line 22: lc is missing")
    )
    fit, grid, written = (
        rrsm.load(elev_lc_fit),
        pd.read_csv(GIS / "grid_with_gaps.csv"),
        pd.read_csv(tmp_path / "p.csv"),
    )
    usable = (grid.elev > 0) & grid.lc.isin([11, 21, 41])
    assert (~usable).sum() == 66
    np.testing.assert_array_equal(written.most_likely.notna(), usable)
    expected = fit.predict(grid[usable].astype({"lc": int}).astype({"lc": str}))
    np.testing.assert_allclose(written.loc[usable, fit.classes], expected, atol=1e-9)
    with pytest.warns(rrsm.Notice) as record:
        np.testing.assert_allclose(fit.predict(grid), written[fit.classes], atol=1e-9)
    assert len(record) == 3


def test_codes_written_two_ways_are_one_class(fit_file, tmp_path):
    assert sorted(fit_file(GIS / "codes_mixed.csv")[0].classes) == ["1", "2", "3", "4"]
    labels = ["1", "1.0", "1.0", "01", "007", "7", "1.10", "1.1", "1.00", "1"] * 15
    SOILS.assign(label=labels).to_csv(tmp_path / "p.csv")
    expected = ["007", "01", "1", "1.1", "1.10", "7"]
    assert sorted(fit_file(tmp_path / "p.csv")[0].classes) == expected
    with pytest.warns(rrsm.Notice, match="Merged"):
        assert sorted(rrsm.fit(XY, labels, **BRIEF).classes) == expected


def test_a_label_that_means_unknown(fit_file):
    assert "--missing -9999" in fit_file(GIS / "label_nodata.csv")[1]
    assert len(fit_file(GIS / "label_nodata.csv", "--missing", "-9999")[0].classes) == 4
    with pytest.warns(rrsm.Notice, match="-9999 looks like a code"):
        rrsm.fit(XY, pd.read_csv(GIS / "label_nodata.csv").label, **BRIEF)


def test_degrees_under_other_names(fit_file):
    assert "X and Y could be degrees" in (said := fit_file(GIS / "degrees_named_xy.csv")[1])
    assert "--crs EPSG:4326" in said
    assert not fit_file(GIS / "degrees_named_xy.csv", "--crs", "local")[1]
    for low, size in [((-125, 25), (58, 24)), ((-180, -60), (360, 140)), ((149, -31), (1, 1))]:
        with pytest.warns(rrsm.Notice, match="could be degrees"):
            Frame.infer(low + size * UNIT_SQUARE)
    with no_notice():
        for planar in (
            UNIT_SQUARE,
            50 * UNIT_SQUARE,
            20 * UNIT_SQUARE - 10,
            np.mgrid[20:30, 20:30].reshape(2, -1).T,
        ):
            Frame.infer(planar)


def test_degrees_minutes_and_seconds(fit_file):
    fit, _ = fit_file(GIS / "degrees_minutes_seconds.csv", "--x", "lon", "--y", "lat")
    np.testing.assert_allclose(
        moved(fit.model.coords, fit.frame.plane_crs, UTM), XY, atol=2, rtol=0
    )


@pytest.mark.parametrize(
    "text",
    [
        *("0°30'36\"S", "S 0° 30′ 36″", "-0°30'36''", "0 30 36 S", "-0:30:36", "0-30-36S"),
        *("0º30,6'S", "0d30m36sS", "0.51S", "0.51° s", "-0.51", "-0d30m36s"),
    ],
)
def test_ways_to_write_an_angle(text):
    assert parse_angles([text], "latitude", str)[0] == pytest.approx(-0.51)


@pytest.mark.parametrize("text", ["9°75'N", "9°30'E", "-9°30'N", "9.5°30'N", "north"])
def test_what_is_no_latitude(text):
    with pytest.raises(rrsm.InputError, match="line 7"):
        parse_angles([text], "latitude", lambda _: "line 7")


def test_a_misplaced_site_is_named_by_its_line(fit_file, tmp_path):
    assert "line 22" in fit_file(GIS / "site_at_zero.csv", "--x", "lon", "--y", "lat")[1]
    table = pd.read_csv(GIS / "site_at_zero.csv")
    table.loc[20, ["lon", "lat"]], table.loc[3, "label"] = (50.0, 9.0), None  # swapped, after a gap
    table.to_csv(tmp_path / "p.csv")
    assert "line 22, at (50, 9)" in fit_file(tmp_path / "p.csv")[1]


@pytest.mark.parametrize("second", ["by the road", 'the "old" mill', 'a 6" pipe', '"two\tcells"'])
def test_a_download_that_does_not_quote(tmp_path, second):
    head, tail = (GIS / "lone_quote.tsv").read_text().split("Old Mill meadow")
    tail = tail[:400] + tail[400:].replace("by the road", second, 1)
    (tmp_path / "p.tsv").write_text(f"{head}Old Mill meadow{tail}")
    coords, labels = rrsm.read_points(
        tmp_path / "p.tsv", "decimalLongitude", "decimalLatitude", "species"
    )
    np.testing.assert_allclose(coords, DEGREES, atol=1e-6)
    assert labels == list(SOILS.label)


def test_a_quoted_cell_may_still_span_lines(tmp_path):
    (tmp_path / "p.tsv").write_text('x\ty\tlabel\tnote\n1\t2\ta\t"wet\nground"\n3\t4\tb\tdry\n')
    assert rrsm.read_points(tmp_path / "p.tsv")[1] == ["a", "b"]


@pytest.mark.slow
def test_the_globe(run, fit_file, tmp_path):
    fit, said = fit_file(GIS / "global.csv", "--x", "lon", "--y", "lat")
    assert "from 0.04 to 28.04 times their true length" in said
    outline = GIS / "global_outline.geojson"
    assert (
        run("map", tmp_path / "fit.nc", "--outline", outline, "--out", tmp_path / "m.tif")[0] == 0
    )
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert tuple(raster.bounds) == (-180, -60, 180, 80)
        np.testing.assert_allclose(by_cell(raster), fit.predict(centres(raster)), atol=1e-6)
    world = rrsm.maps.predict_map(fit, 1e6, outline=outline, to_crs="EPSG:8857")[0]
    assert world[1, 0].isnull() and world[1, 18].notnull()  # the corners are off the globe
    lattice = np.mgrid[-175:180:10, -87:90:6].reshape(2, -1).T.astype(float)
    inside = shapely.intersects_xy(read_outline(outline, fit), fit.frame.to_plane(lattice))
    np.testing.assert_array_equal(inside, (lattice[:, 1] > -60) & (lattice[:, 1] < 80))


@pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")
def test_a_map_in_degrees_across_the_date_line():
    degrees = np.c_[(UNIT_SQUARE[:, 0] + 359.5) % 360 - 180, UNIT_SQUARE[:, 1] - 17]
    grid = rrsm.maps.predict_map(
        rrsm.fit(degrees, SOILS.label, crs=4326, **BRIEF), 0.1, to_crs=4326
    )
    assert grid.shape == (4, 10, 10)
    assert grid.notnull().all()


@pytest.mark.parametrize("names", [["y", "x"], ["Northing", "Easting"]])
def test_columns_are_read_by_name(names, tmp_path):
    frame = pd.DataFrame(XY[:, ::-1], columns=names)
    with no_notice():
        rrsm.fit(frame, SOILS.label, **BRIEF).save(tmp_path / "fit.nc")
        fit = rrsm.load(tmp_path / "fit.nc")
        np.testing.assert_array_equal(fit.model.coords, XY)
        assert fit.predict(XY).equals(fit.predict(frame))
    with pytest.warns(rrsm.Notice, match=f"read in the order {', '.join(names)}"):
        assert fit.predict(frame.to_numpy()).equals(fit.predict(frame))


def test_the_commands_x_and_y_overrule_the_names(fit_file, tmp_path):
    SOILS.rename(columns={"x": "Y", "y": "X"}).to_csv(tmp_path / "swiss.csv")
    np.testing.assert_array_equal(
        fit_file(tmp_path / "swiss.csv", "--x", "Y", "--y", "X")[0].model.coords, XY
    )


def test_a_lat_lon_frame_and_then_its_own_array():
    frame = pd.DataFrame(40 + 5 * UNIT_SQUARE, columns=["lat", "lon"])  # either order is plausible
    with pytest.warns(rrsm.Notice, match="degrees"):
        fit = rrsm.fit(frame, SOILS.label, **BRIEF)
    with pytest.warns(rrsm.Notice, match="order lat, lon"):
        assert fit.predict(frame.to_numpy()).equals(fit.predict(frame))
    with pytest.warns(rrsm.Notice, match="order lon, lat"):
        fit.predict(frame.to_numpy() + 0.2)


def test_series_in_another_order_and_masked_arrays():
    shuffled = SOILS.sample(frac=1, random_state=0)
    with pytest.warns(rrsm.Notice, match="labels has the same index as coords, but in another"):
        rrsm.fit(SOILS[["x", "y"]], shuffled.label, **BRIEF)
    with no_notice():
        fit = rrsm.fit(shuffled[["x", "y"]], shuffled.label, **BRIEF)
    codes = np.ma.masked_array(SOILS.lc, SOILS.index == 5)
    with pytest.raises(rrsm.InputError, match=r"labels is missing.*row 5"):
        rrsm.fit(XY, codes, **BRIEF)
    with pytest.raises(rrsm.InputError, match=r"missing.*row 5"):
        rrsm.fit(XY, SOILS.label, covariates=codes, **BRIEF)
    assert fit.predict(np.ma.masked_array(XY[:2], [[1, 0], [0, 0]]))[
        :, 0
    ].isnull().values.tolist() == [True, False]


def test_systems_that_distort_or_place_nothing():
    with pytest.warns(rrsm.Notice, match=r"1\.4[67].* times their true length"):
        Frame.infer(soil_points(3857))
    for crs, kind in [(4978, "geocentric"), (5703, "vertical")]:
        with pytest.raises(rrsm.InputError, match=kind):
            Frame.infer(XY, crs)
    with no_notice():
        assert Frame.infer(XY, "EPSG:32632+5773").crs == UTM


@pytest.mark.parametrize(
    ("fitted", "new", "words"), [(5000, 5, "span only"), (5, 5000, "far outside")]
)
def test_other_units_are_noticed_near_the_origin_too(fitted, new, words):
    fit = rrsm.fit(fitted * UNIT_SQUARE, SOILS.label, **BRIEF)
    with pytest.warns(rrsm.Notice, match=f"{words}.*units"):
        fit.predict(new * UNIT_SQUARE)
    with no_notice():
        fit.predict(fitted * UNIT_SQUARE / 20)


def test_blank_counts(fit_file, refusal, tmp_path):
    counts, path = pd.get_dummies(SOILS.label, dtype=int), tmp_path / "counts.csv"
    SOILS[["x", "y"]].join(counts.replace(0, "")).to_csv(path)
    assert "--blank-as-zero" in refusal(path, "--counts", *counts)
    fit, said = fit_file(path, "--counts", *counts, "--blank-as-zero")
    np.testing.assert_array_equal(fit.model.counts, counts)
    assert not said
    SOILS[["x", "y"]].join(counts.drop(3)).to_csv(path)
    assert (
        "line 5. If a blank count means zero, add --blank-as-zero"
        in fit_file(path, "--counts", *counts)[1]
    )


def test_messages_use_the_commands_options_and_the_files_columns(refusal, tmp_path):
    assert "The column elev looks like a measurement" in refusal(
        GIS / "soils.csv", "--label", "elev"
    )
    assert "--covariate-rank needs --covariate-form separate" in refusal(
        GIS / "soils.csv", "--covariates", "elev", "--covariate-rank", 1
    )
    SOILS.assign(a=1, b=np.where(SOILS.index == 7, 0.5, 2)).to_csv(path := tmp_path / "p.csv")
    assert f"The column b holds 0.5 in {path}, line 9" in refusal(path, "--counts", "a", "b")


@pytest.mark.slow
def test_without_the_extra_tables_still_serve_and_the_rest_names_it(tmp_path):
    script = f"""
import sys
sys.modules.update(dict.fromkeys("geopandas pyogrio rasterio shapely matplotlib sklearn".split()))
import rrsm
from rrsm.cli import main
saved = {str(GIS.parents[1] / "format_1.nc")!r}
assert main(["predict", saved, "sites.csv", "--out", "p.csv"]) == 0
assert main(["fit", {str(GIS / "points.gpkg")!r}, "--out", "fit.nc"]) == 2
assert main(["map", "fit.nc", "--out", "map.tif"]) == 2
rrsm.fit
rrsm.plots
"""
    (tmp_path / "sites.csv").write_text("lon,lat\n1,2\n")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stderr.count("which comes with the extra rrsm[maps]") == 3, done.stderr
