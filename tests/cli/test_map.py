import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.warp
import shapely
from support import MESSY

import rrsm
from rrsm.data.coordinates import transform
from rrsm.io.shapes import read_areas

WEST = shapely.box(351_000, 3_931_000, 356_000, 3_941_000)
TRIANGLE = shapely.Polygon([(352_000, 3_932_000), (368_300, 3_932_000), (352_000, 3_948_300)])


def geojson(path, **shapes):
    """In degrees, as GeoJSON prescribes."""
    features = []
    for name, shape in shapes.items():
        degrees = shapely.transform(shape, lambda xy: transform(xy, "EPSG:32617", "EPSG:4326"))
        geometry = degrees.__geo_interface__
        features.append({"type": "Feature", "properties": {"NAME": name}, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def centres(raster):
    rows, columns = np.indices(raster.shape).reshape(2, -1)
    return np.column_stack(raster.xy(rows, columns))


def test_each_pixel_holds_the_prediction_at_its_own_place(run, saved_fit, tmp_path):
    outline = geojson(tmp_path / "outline.geojson", triangle=TRIANGLE)
    options = "--cell", 1000, "--outline", outline, "--show", "none", "--union", "u", "Oak", "None"
    assert run("map", saved_fit, "--out", tmp_path / "map.tif", *options)[0] == 0
    fit = rrsm.load(saved_fit)
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert (raster.crs.to_epsg(), raster.res) == (32617, (1000, 1000))
        assert list(raster.descriptions) == fit.classes
        values, places = raster.read(masked=True).reshape(4, -1).T, centres(raster)
    inside = shapely.contains_xy(TRIANGLE, places)
    np.testing.assert_array_equal(values.mask[:, 0], ~inside)
    np.testing.assert_allclose(values[inside], fit.predict(places[inside]), atol=1e-6)
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_a_fit_in_degrees_is_placed_where_gdal_expects(run, tmp_path):
    saved, brief = tmp_path / "fit.nc", ("--draws", 10, "--warmup", 20, "--chains", 1)
    columns = "--x", "lon", "--y", "lat", "--label", "species"
    run("fit", MESSY / "degrees.csv", *columns, "--out", saved, *brief)
    assert run("map", saved, "--out", tmp_path / "map.tif", "--cell", 2000)[0] == 0
    with rasterio.open(tmp_path / "map.tif") as raster:
        degrees = np.transpose(rasterio.warp.transform(raster.crs, "EPSG:4326", *centres(raster).T))
        values = raster.read().reshape(4, -1).T
    np.testing.assert_allclose(values, rrsm.load(saved).predict(degrees), atol=1e-5)


def test_areas_may_overlap_or_be_tiny(run, saved_fit, tmp_path):
    speck = shapely.Point(360_100, 3_940_100).buffer(5)
    areas = geojson(tmp_path / "areas.geojson", west=WEST, triangle=TRIANGLE, speck=speck)
    _, _, err = run(
        "map", saved_fit, "--out", tmp_path / "map.tif", "--cell", 1000, "--areas", areas
    )
    assert "'speck'" in err
    table = pd.read_csv(tmp_path / "map_areas.csv", keep_default_na=False).set_index("area")
    cells = np.stack(
        np.meshgrid(351_500 + 1000 * np.arange(5), 3_931_500 + 1000 * np.arange(10)), -1
    )
    expected = rrsm.load(saved_fit).predict_areas(cells.reshape(-1, 2), [0] * 50).isel(area=0)
    west = table.loc["west"]
    assert set(west["cells"]) == {50}
    np.testing.assert_allclose(west["share"], expected.share.sel(statistic="mean"), atol=1e-6)
    lower = expected.occurrence.sel(statistic="lower")
    np.testing.assert_allclose(west["occurrence_lower"], lower, atol=1e-6)
    np.testing.assert_allclose(table.loc["speck", "share"], table.loc["speck", "occurrence"])


def test_area_names_are_tidied_and_a_strange_code_page_is_refused(saved_fit, tmp_path):
    fit = rrsm.load(saved_fit)
    areas = geojson(tmp_path / "areas.geojson", **{"Pre\u0301\u00a0haut": WEST})
    assert list(read_areas(areas, fit)) == ["Pr\u00e9 haut"]
    areas.write_bytes(areas.read_bytes().replace(b"haut", "Поле".encode("cp1251")))
    with pytest.raises(rrsm.InputError, match="save it as UTF-8"):
        read_areas(areas, fit)


def test_refusals_write_nothing(run, saved_fit, tmp_path):
    far = geojson(tmp_path / "far.json", far=shapely.box(0, 0, 1000, 1000))
    point = geojson(tmp_path / "point.json", point=WEST.centroid)
    for options, message in [
        (["--cell", 0.01], "grid cells, past the limit"),
        (["--cell", 0], "positive"),
        (["--show", "Birch"], "no class 'Birch'"),
        (["--union", "lonely"], "--union takes"),
        (["--outline", far], "wholly outside"),
        (["--outline", point], "must hold polygons"),
        (["--areas", MESSY / "clean.csv"], "not valid GeoJSON"),
        (["--areas", far, "--area-name", "code"], "has no 'code'"),
        (["--crs", "EPSG:5070"], "EPSG:32617"),
    ]:
        status, _, err = run("map", saved_fit, "--out", tmp_path / "map.tif", *options)
        assert status == 2
        assert message in err
    assert not list(tmp_path.glob("*map*"))
