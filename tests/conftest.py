import os
import warnings

import numpy as np
import pytest
from hypothesis import settings
from support import DATA
from threadpoolctl import threadpool_limits

import rrsm

os.environ["RRSM_OFFLINE"] = "1"
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """The matrices are small, and the idle threads of a BLAS spin."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the processes that start from this one
    threadpool_limits(1, "blas")


@pytest.fixture(scope="session")
def small_fit():
    """Short chains on 60 sites: enough for checks of algebra, not of statistics."""
    coords = np.random.default_rng(1).random((60, 2))
    labels = np.array(list("abcd"))[rrsm.simulate(coords, classes=4, mu=0, seed=2).labels]
    return rrsm.fit(coords, labels, rank=2, knots=12, draws=60, warmup=60, chains=2, cores=1)


@pytest.fixture(scope="session")
def saved_fit(tmp_path_factory):
    """The path of a fit to clean.csv, in UTM zone 17."""
    path = tmp_path_factory.mktemp("fit") / "fit.nc"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        coords, labels = rrsm.read_points(DATA / "messy" / "clean.csv", label="species")
        options = {"knots": 20, "draws": 30, "warmup": 30, "chains": 2, "cores": 1}
        rrsm.fit(coords, labels, rank=3, crs="EPSG:32617", **options).save(path)
    return path


@pytest.fixture
def run(capsys):
    """Run the command in this process; return its status, output and error text."""
    from rrsm.cli import main

    def command(*arguments):
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return command
