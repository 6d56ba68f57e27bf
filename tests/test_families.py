"""A family's models run none of the other family's code."""

import subprocess
import sys

PROGRAM = """
import sys, rrsm
sites = [[x, x * x % 7] for x in range(12)]
fit = rrsm.fit(sites, list("abc" * 4), sampler="laplace-mh", draws=8, warmup=2, chains=1)
fit.save(sys.argv[1])
longer = rrsm.load(sys.argv[1]).extend(2)
repr(longer), longer.summary(), longer.predict(sites)
print(*sys.modules)
"""


def test_the_papers_fit_imports_neither_the_default_model_nor_numba(tmp_path):
    command = [sys.executable, "-W", "ignore", "-c", PROGRAM, tmp_path / "fit.nc"]
    loaded = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    assert "rrsm.paper.laplace" in loaded
    assert [name for name in loaded if name.startswith(("rrsm.nearest", "rrsm._jit"))] == []
