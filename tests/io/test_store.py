import errno
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from support import DATA, MESSY

import rrsm

COORDS = np.random.default_rng(0).random((20, 2))


@pytest.mark.parametrize("classes", [["007", "None", "É/=$<"], [10, 2, 3], [True, False]])
def test_a_fit_comes_back_whole(classes, tmp_path):
    labels = (classes * 10)[:20]
    fit = rrsm.fit(COORDS, labels, classes=classes, draws=10, warmup=10, chains=2, cores=1)
    fit.save(tmp_path / "fit.nc")
    loaded = rrsm.load(tmp_path / "fit.nc")
    assert repr(loaded.classes) == repr(classes)
    assert loaded.posterior.identical(fit.posterior)
    assert loaded.sample_stats.identical(fit.sample_stats)
    assert loaded.predict(COORDS).identical(fit.predict(COORDS))
    assert (loaded.settings, loaded.model.priors) == (fit.settings, fit.model.priors)
    assert loaded.waic().elpd == fit.waic().elpd


def test_format_version_1_still_opens():
    """Never remake these two files: they stand for the fits that users have saved."""
    fit = rrsm.load(DATA / "format_1.nc")
    expected = pd.read_csv(DATA / "format_1_predictions.csv", keep_default_na=False)
    assert fit.classes == ["Épicéa", "Red maple", "None", "Oak"]
    np.testing.assert_allclose(fit.predict(expected), expected[fit.classes], atol=1e-8)
    assert np.isfinite(fit.loo().elpd)
    longer = fit.extend(3, cores=1)
    assert longer.posterior.isel(draw=slice(fit.settings.draws)).identical(fit.posterior)


def test_unreadable_and_newer_files_are_refused(saved_fit, tmp_path):
    whole, path = saved_fit.read_bytes(), tmp_path / "fit.nc"
    start = whole.index(rrsm.load(saved_fit).posterior.w.values[0, 0, 0].tobytes())
    one_bad_byte = whole[:start] + bytes([whole[start] ^ 1]) + whole[start + 1 :]
    for content in (
        b"",
        whole[: len(whole) // 2],
        one_bad_byte,
        (MESSY / "clean.csv").read_bytes(),
    ):
        path.write_bytes(content)
        with pytest.raises(rrsm.InputError, match="cannot be read as an rrsm fit"):
            rrsm.load(path)
    path.write_bytes(whole)
    with h5py.File(path, "a") as file:
        file.attrs["rrsm_format_version"] = 99
    with pytest.raises(rrsm.InputError, match=r"version 99.*Upgrade"):
        rrsm.load(path)


def test_a_full_disk_leaves_the_old_file_and_no_litter(small_fit, tmp_path, monkeypatch):
    def write_some(path, content):
        path.write_text("the start")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "fit.nc").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", write_some)
    with pytest.raises(OSError, match="No space"):
        small_fit.save(tmp_path / "fit.nc")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
