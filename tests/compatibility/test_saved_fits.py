"""A fit that a release saved opens, says what it said then, and runs on."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import DATA

import rrsm

# Another processor or BLAS moves float64 results by about 1e-13. The nearest-neighbour process
# predicts in float32, whose own rounding is 1e-7.
ROUNDING, SINGLE_ROUNDING = 1e-8, 1e-4
FITS = [
    pytest.param(file, name.removesuffix(".nc"), id=f"{file.parent.name}-{name}")
    for file in sorted(DATA.glob("releases/*/fits.zip"))
    for name in [member.name for member in zipfile.Path(file).iterdir()]
    if name.endswith(".nc")
]


@pytest.mark.parametrize(("file", "name"), FITS)
def test_a_saved_fit_opens_predicts_and_extends(file, name, tmp_path):
    with zipfile.ZipFile(file) as archive:
        fit = rrsm.load(archive.extract(f"{name}.nc", tmp_path))
        sites = pd.read_csv(archive.extract("sites.csv", tmp_path))
        then = json.loads(archive.read(f"{name}.json"))
    assert fit.classes == then["classes"]
    assert fit.posterior.phi.values.tolist() == then["phi"]
    rounding = SINGLE_ROUNDING if name.startswith("nearest") else ROUNDING
    np.testing.assert_allclose(fit.predict(sites), then["mean"], rtol=rounding)
    for statistic, values in fit.predict_interval(sites).items():
        np.testing.assert_allclose(values, then[statistic], rtol=rounding)
    assert fit.waic().elpd == pytest.approx(then["waic"], rel=ROUNDING)

    longer, draws = fit.extend(10, cores=1), fit.settings.draws
    assert longer.posterior.isel(draw=slice(draws)).identical(fit.posterior)
    added = longer.posterior.isel(draw=slice(draws, None))
    assert added.sizes["draw"] == 10
    assert all(np.isfinite(values).all() for values in added.values())
    assert (added.mu.std("draw") > 0).all()
    # The chains go on as they would have. hmc works in float32, whose rounding differs between
    # processors and grows along a trajectory, so only the first new draw is compared, and loosely.
    np.testing.assert_allclose(added.phi[:, 0], then["next_phi"], rtol=1e-2)
    longer.save(tmp_path / "longer.nc")
    assert rrsm.load(tmp_path / "longer.nc").posterior.identical(longer.posterior)
