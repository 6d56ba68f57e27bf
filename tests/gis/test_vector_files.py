"""Points, outlines and areas in GIS formats, read and written."""

import json
import shutil
import zipfile

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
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
from rrsm.data.systems import moved
from rrsm.io.shapes import read_areas, read_outline

FARM = geopandas.read_file(GIS / "outline.gpkg")


def save(features, path):
    if path.suffix == ".parquet":
        features.to_parquet(path)
    elif path.suffix == ".zip":  # as a Mac zips a folder
        (folder := path.with_suffix("")).mkdir()
        features.to_file(folder / "inner.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in folder.iterdir():
                archive.write(part, f"survey/{part.name}")
                archive.writestr(f"__MACOSX/survey/._{part.name}", "junk")
    else:
        features.to_file(path)
    return path


def assert_soils(fit):
    np.testing.assert_allclose(
        moved(fit.model.coords, fit.frame.plane_crs, UTM), XY, atol=0.01, rtol=0
    )
    assert [fit.classes[i] for i in fit.model.counts.argmax(axis=1)] == list(SOILS.label)


@pytest.mark.parametrize("name", ["points.shp", "points.gpkg", "points.geojson"])
def test_points_bring_their_system_and_need_no_notice(fit_file, name):
    fit, said = fit_file(GIS / name)
    assert_soils(fit)
    assert not said
    with no_notice():
        assert_soils(rrsm.fit(*rrsm.read_points(GIS / name), **BRIEF))


@pytest.mark.parametrize("suffix", [".zip", ".parquet", ".fgb", ".GPKG"])
def test_other_formats_with_heights_and_covariates(fit_file, tmp_path, suffix):
    points = soil_points("EPSG:3035")
    points.geometry = points.force_3d(5)
    fit, said = fit_file(
        save(points, tmp_path / f"p{suffix}"), "--covariates", "ELEV", "--categorical", "lc"
    )
    assert not said
    assert fit.frame.crs == "EPSG:3035"
    assert sorted(fit.model.covariates.values[:, 0]) == sorted(SOILS.elev)
    assert sorted(fit.model.covariates.levels["lc"]) == ["11", "21", "41"]


def test_the_layer_is_found_or_asked_for(fit_file, refusal, tmp_path):
    FARM.to_file(path := tmp_path / "project.gpkg", layer="farm")
    soil_points().to_file(path, layer="spring")
    assert_soils(fit_file(path)[0])
    soil_points().head(40).to_file(path, layer="autumn")
    assert "--layer: farm (MultiPolygon), spring (Point), autumn (Point)" in refusal(path)
    assert len(fit_file(path, "--layer", "Autumn")[0].model.coords) == 40
    assert "must be points" in refusal(path, "--layer", "farm")
    assert "no layer 'winter'" in refusal(path, "--layer", "winter")


def test_gaps_multipoints_and_numeric_labels(fit_file, tmp_path):
    points = soil_points().assign(label=SOILS.lc.where(SOILS.index != 4))
    points.loc[[1, 2, 3], "geometry"] = [None, shapely.Point(), shapely.MultiPoint(XY[:3])]
    fit, said = fit_file(save(points, tmp_path / "p.gpkg"))
    assert "3 features were left out for having no geometry or label" in said
    assert "features 2, 3, 5." in said
    assert "feature 4: each point" in said
    assert (len(fit.model.coords), sorted(fit.classes)) == (149, ["11", "21", "41"])


def test_an_incomplete_shapefile(fit_file, refusal, tmp_path):
    for part in GIS.glob("points.*"):
        shutil.copyfile(part, tmp_path / part.name)
    path = tmp_path / "points.shp"
    assert "the points say that they are in EPSG:32632" in refusal(path, "--crs", "EPSG:32633")
    path.with_suffix(".prj").unlink()
    assert "no .prj" in fit_file(path)[1]
    assert fit_file(path, "--crs", UTM)[1] == ""
    path.with_suffix(".dbf").unlink()
    assert "points.dbf missing" in refusal(path)
    path.with_suffix(".shx").unlink()
    assert "companion points.shx" in refusal(path)


@pytest.mark.parametrize("suffix", [".gpkg", ".zip", ".parquet", ".geojson"])
def test_a_damaged_file_is_one_message(refusal, tmp_path, suffix):
    (path := tmp_path / f"p{suffix}").write_bytes(b"no such format")
    assert refusal(path).count("\n") == 1


@pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("declared", [True, False])
def test_a_shapefiles_accents_survive(tmp_path, encoding, declared):
    soil_points().replace("clay", "Épicéa").to_file(path := tmp_path / "p.shp", encoding=encoding)
    if not declared:
        path.with_suffix(".cpg").unlink()
    assert rrsm.read_points(path)[1][0] == "Épicéa"


def test_geopandas_in_python_is_reprojected(plain_fit):
    points = soil_points()
    with no_notice():
        fit = rrsm.fit(points.geometry, points["label"], **BRIEF)
        for other in (points.to_crs(4326), points.to_crs(3857).geometry):
            np.testing.assert_allclose(
                fit.predict(other), rrsm.load(plain_fit).predict(XY), atol=1e-6
            )
    points.loc[2, "geometry"] = None
    with pytest.warns(rrsm.Notice, match="row 2 .*no geometry"):
        assert len(rrsm.fit(points, points["label"], **BRIEF).model.coords) == 149
    assert fit.predict(points).isnull().any("class").values.nonzero()[0].tolist() == [2]
    with pytest.raises(rrsm.InputError, match=r"Polygon.*centroid"):
        fit.predict(FARM)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".zip", ".geojson", ".parquet"])
def test_polygons_of_any_format_and_system(plain_fit, tmp_path, suffix):
    fit, path = rrsm.load(plain_fit), save(FARM.to_crs(3035), tmp_path / f"farm{suffix}")
    with no_notice():
        shapes = (
            read_outline(path, fit),
            read_areas(path, fit)["farm"],
            read_outline(FARM.to_crs(4326), fit),
        )
    assert (
        max(shape.symmetric_difference(FARM.geometry[0]).area for shape in shapes)
        < 1e-3 * FARM.area[0]
    )


def test_one_file_serves_as_outline_and_areas(run, plain_fit, tmp_path):
    polygons = "--outline", GIS / "outline.gpkg", "--areas", GIS / "outline.gpkg"
    options = "--cell", 250, "--areas-out", tmp_path / "areas.gpkg"
    assert not notices(run("map", plain_fit, "--out", tmp_path / "m.tif", *polygons, *options)[2])
    areas = geopandas.read_file(tmp_path / "areas.gpkg")
    with rasterio.open(tmp_path / "m.tif") as raster:
        inside = shapely.intersects_xy(FARM.geometry[0], centres(raster))
        np.testing.assert_array_equal(np.isfinite(by_cell(raster)[:, 0]), inside)
        np.testing.assert_allclose(areas["share"], np.nanmean(by_cell(raster), axis=0), atol=1e-5)
    assert set(areas["area"]) == {"farm"}
    assert areas.geometry[0].equals(FARM.geometry[0])


def test_a_null_geometry_is_skipped_and_ids_name_areas(plain_fit, tmp_path):
    shape = FARM.to_crs(4326).geometry[0].__geo_interface__
    features = [
        {"type": "Feature", "properties": {}, "geometry": geometry, **more}
        for geometry, more in [(None, {"id": 5}), (shape, {"id": 7}), (shape, {})]
    ]
    (path := tmp_path / "a.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    with pytest.warns(rrsm.Notice, match="feature 1: there is no geometry"):
        assert list(read_areas(path, rrsm.load(plain_fit))) == ["7", "3"]


@pytest.mark.parametrize(
    ("good", "bad"), [('"Feature"', '"feature"'), ("9.0418643506", "null, 9.")]
)
def test_a_faulty_feature_is_not_dropped_in_silence(refusal, tmp_path, good, bad):
    (path := tmp_path / "p.geojson").write_text(
        (GIS / "points.geojson").read_text().replace(good, bad, 1)
    )
    assert "p.geojson, feature 1: " in refusal(path)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".parquet", ".fgb"])
def test_predictions_take_the_format_of_their_suffix(run, plain_fit, tmp_path, suffix):
    out = tmp_path / f"out{suffix}"
    assert not notices(run("predict", plain_fit, GIS / "soils.csv", "--out", out)[2])
    written = geopandas.read_parquet(out) if suffix == ".parquet" else geopandas.read_file(out)
    assert written.crs == ("EPSG:4326" if suffix == ".geojson" else UTM)
    np.testing.assert_allclose(written.to_crs(UTM).get_coordinates(), XY, atol=0.01, rtol=0)
    expected = rrsm.load(plain_fit).predict(XY).to_pandas()
    np.testing.assert_allclose(written[expected.columns], expected, atol=1e-9)
    assert list(written.filter(like="most_lik").iloc[:, 0]) == list(expected.idxmax(axis=1))
    np.testing.assert_allclose(
        written.filter(like="uncert").iloc[:, 0], 1 - expected.max(axis=1), atol=1e-9
    )
    assert list(written["elev"]) == list(SOILS.elev)


def test_sites_and_output_may_be_in_other_systems(run, plain_fit, tmp_path):
    degrees, expected = soil_points(4326).get_coordinates(), rrsm.load(plain_fit).predict(XY)
    degrees.to_csv(tmp_path / "xy.csv")
    degrees.set_axis(["Longitude", "Latitude"], axis=1).to_csv(tmp_path / "named.csv")
    for sites in (
        [GIS / "points.geojson"],
        [tmp_path / "xy.csv", "--crs", 4326],
        [tmp_path / "named.csv"],
    ):
        err = run("predict", plain_fit, *sites, "--to-crs", UTM, "--out", tmp_path / "p.csv")[2]
        assert not notices(err)
        table = pd.read_csv(tmp_path / "p.csv")
        np.testing.assert_allclose(table[expected["class"].values], expected, atol=1e-6)
        np.testing.assert_allclose(table[["x", "y"]], XY, atol=0.01, rtol=0)


def test_a_geopackage_keeps_its_other_layers(run, plain_fit, tmp_path):
    FARM.to_file(out := tmp_path / "project.gpkg", layer="farm")
    for _ in range(2):
        assert run("predict", plain_fit, GIS / "points.shp", "--out", out)[0] == 0
    assert sorted(pyogrio.list_layers(out)[:, 0]) == ["farm", "project"]
    assert len(geopandas.read_file(out, layer="project")) == 150


def test_a_suffix_that_names_another_format_is_refused(run, plain_fit, tmp_path):
    for arguments in (
        ["predict", plain_fit, GIS / "soils.csv", "--out", tmp_path / "p.kml"],
        ["fit", GIS / "soils.csv", "--out", tmp_path / "fit.gpkg"],
        ["validate", GIS / "soils.csv", "--out", tmp_path / "scores.gpkg"],
        ["map", plain_fit, "--out", tmp_path / "m.gpkg"],
        ["map", plain_fit, "--out", tmp_path / "m.tif", "--png", tmp_path / "m.docx"],
    ):
        status, _, err = run(*arguments)
        assert (status, arguments[-1].name in err) == (2, True)
    assert not list(tmp_path.iterdir())
