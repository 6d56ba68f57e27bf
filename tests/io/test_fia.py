import zipfile

import pytest
from support import RHODE_ISLAND, needs_data, needs_rhode_island

import rrsm
from rrsm.io import fia, public
from rrsm.io.fia_groups import SPECIES_GROUPS

BIG = 10**17  # neighbouring keys this large are one and the same float
PLOTS = [  # CN, plot, status, year
    *[(1, 1, 1, 2005), (2, 1, 1, 2010), (3, 1, 3, 2015)],
    *[(4, 2, 1, 2010), (5, 3, 1, 2010), (6, 4, 2, 2010), (7, 5, 3, 2010)],
]
TREES = [  # plot's CN, status, group, diameter
    *[(1, 1, 4, 30), (2, 1, 32, 5), (2, 1, 32, 5), (2, 1, 28, 40), *[(2, 2, 28, 9)] * 3],
    *[(4, 1, 25, 7), (4, 1, 25, 7), (4, 1, 26, 2), (4, 1, 26, 11)],
    *[(5, 1, 42, 8), (5, 1, 41, 8), (6, 2, 4, 20)],
]
LABELS = ["Soft maple", "Select red oaks", "Other eastern soft hardwoods", "no forest"]


def tables(state):
    base = BIG + 100 * state
    plot = "CN,STATECD,UNITCD,COUNTYCD,PLOT,PLOT_STATUS_CD,INVYR,MEASYEAR,LON,LAT\n"
    plot += "".join(
        f"{base + c},{state},1,1,{p},{s},{y},{y},-71.{p},41.5\n" for c, p, s, y in PLOTS
    )
    tree = "CN,PLT_CN,STATUSCD,SPGRPCD,DIA\n"
    tree += "".join(f"{base + i},{base + c},{s},{g},{d}\n" for i, (c, s, g, d) in enumerate(TREES))
    geometry = "CN,ECOSUBCD\n" + "".join(f"{base + c}, M221D{'ab'[c % 2]}\n" for c, *_ in PLOTS)
    return {"PLOT": plot, "TREE": tree, "PLOTGEOM": geometry}


@pytest.fixture
def folder(tmp_path):
    for name, text in tables(37).items():
        (tmp_path / f"NC_{name}.csv").write_text(text)
    return tmp_path


def test_the_rule_and_its_ties(folder):
    plots = fia.read_plots(folder)
    assert list(plots["label"]) == LABELS
    assert plots["plt_cn"][0] == str(BIG + 3702)


def test_several_states_zipped_or_not_count_once(folder):
    for state, code in (("NC", 37), ("VA", 51)):
        with zipfile.ZipFile(folder / f"{state}_CSV.zip", "w") as archive:
            archive.writestr(f"{state}_SUBPLOT.csv", "another table")
            for name, text in tables(code).items():
                archive.writestr(f"{state}_{name}.csv", text)
    assert list(fia.read_plots(folder)["label"]) == LABELS * 2


def test_filters(folder):
    assert list(fia.read_plots(folder, "m221db")["label"]) == [LABELS[2]]
    with pytest.raises(rrsm.InputError, match="The codes are: M221Da, M221Db"):
        fia.read_plots(folder, "221A")
    with pytest.raises(rrsm.InputError, match="No sampled plot"):
        fia.read_plots(folder, since=2011)


def test_missing_or_damaged_tables_are_refused(folder):
    (folder / "VA_PLOT.csv").write_text(tables(51)["PLOT"])
    with pytest.raises(rrsm.InputError, match="code 51 have no row in any TREE table"):
        fia.read_plots(folder)
    (folder / "VA_PLOT.csv").write_text(tables(51)["PLOT"].replace(str(BIG + 5102), "1E+17"))
    with pytest.raises(rrsm.InputError, match=r"line 3, column CN.*Spreadsheets round"):
        fia.read_plots(folder)


@needs_rhode_island
def test_rhode_island(run, tmp_path):
    assert run("fia", RHODE_ISLAND, "--out", tmp_path / "points.csv")[0] == 0
    counts = {32: 56, 28: 20, 4: 17, 26: 15, 42: 10, 41: 5, 25: 4, 3: 3, 7: 3, 30: 2, 37: 2, 43: 2}
    counts |= dict.fromkeys((9, 27, 35, 36), 1)
    expected = {"no forest": 104, **{SPECIES_GROUPS[code]: n for code, n in counts.items()}}
    labels = rrsm.read_points(tmp_path / "points.csv", "lon", "lat")[1]
    assert {name: labels.count(name) for name in set(labels)} == expected


@needs_data
def test_group_names_are_the_forest_services():
    codes = public.read_r_data("ref_codes.rda")["ref_codes"].query("VARIABLE == 'SPGRPCD'")
    ours = {code: name.removesuffix(" (western)") for code, name in SPECIES_GROUPS.items()}
    assert ours == dict(zip(codes.VALUE, codes.MEANING, strict=True))
