import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import MESSY

import rrsm
from rrsm.io.numbers import parse_numbers
from rrsm.io.tables import Dialect

pytestmark = pytest.mark.filterwarnings("ignore::rrsm.errors.Notice")
HEADER, *ROWS = csv.reader((MESSY / "clean.csv").read_text(encoding="utf-8").splitlines())


def assert_clean(path, **options):
    coords, labels = rrsm.read_points(path, label="species", **options)
    assert coords.to_numpy().tolist() == [[float(x), float(y)] for x, y, _ in ROWS]
    assert labels == [label for *_, label in ROWS]


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        path = tmp_path / "points.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rrsm.read_points(path, **options)

    return reader


@pytest.mark.parametrize("name", ["clean", "title_and_empty_rows"])
def test_files_that_need_no_notice(name, recwarn):
    assert_clean(MESSY / f"{name}.csv")
    assert not recwarn


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("european_excel", "Windows-1252, which gives 'Épicéa'"),
        ("label_spellings", "'OAK'.* into the class 'Oak'"),
        ("missing_cells", "3 rows were left out.*lines 11, 12, 13"),
    ],
)
def test_files_that_need_a_notice(name, notice):
    with pytest.warns(rrsm.Notice, match=notice):
        assert_clean(MESSY / f"{name}.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
@pytest.mark.parametrize("marks", [".,", ",.", ",\u00a0", ".'"])
def test_any_encoding_separator_and_number_style(encoding, separator, marks, tmp_path):
    text, style = io.StringIO(), str.maketrans(".,", marks)
    writer = csv.writer(text, delimiter=separator)
    writer.writerows([["Survey; spring, 2024"], [], ["SPECIES", "X", "Y"]])
    for x, y, label in ROWS:
        writer.writerow([label, *(f"{float(value):,}".translate(style) for value in (x, y))])
    (tmp_path / "points.txt").write_bytes(text.getvalue().encode(encoding))
    assert_clean(tmp_path / "points.txt")


def test_xlsx(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "points.xlsx"
    book.active.append(["Notes, and no table"])
    sheet = book.create_sheet("Plots")
    for row in [["Title"], [], HEADER, *([float(x), y.replace(".", ","), c] for x, y, c in ROWS)]:
        sheet.append(row)
    book.save(path)
    assert_clean(path)
    book.copy_worksheet(sheet)["C4"] = 7
    book["Plots Copy"]["C4"].number_format = "000"
    book.save(path)
    with pytest.raises(rrsm.InputError, match="Plots, Plots Copy; choose with --sheet"):
        assert_clean(path)
    assert (
        rrsm.read_points(path, label="species", dialect=Dialect(sheet="plots copy"))[1][0] == "007"
    )


def test_labels_stay_text(read):
    labels = ["None", "007", "7", "NA", "1e3", "TRUE", "=A1", "$5"]
    text = "x,y,label\n" + "".join(f"{i},0,{label}\n" for i, label in enumerate(labels))
    with pytest.warns(rrsm.Notice, match="'NA' is kept as a class"):
        assert read(text)[1] == labels
    assert "NA" not in read(text, missing=["NA"])[1]
    assert read("x,y,label\n0,0,Bt\n1,1,BT\n", keep_spellings=True)[1] == ["Bt", "BT"]


@pytest.mark.parametrize("twin", ["Oak.", "Ｏａｋ"])
def test_near_twins_stay_apart_with_a_notice(read, twin):
    with pytest.warns(rrsm.Notice, match="kept as two classes"):
        assert read(f"x,y,label\n0,0,Oak\n1,1,{twin}\n")[1] == ["Oak", twin]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("x,y,label\n", "no rows"),
        (
            "Title\neast;north;label\n1;2;a\n",
            "no column 'x' or 'y'. Its columns are: east, north, label",
        ),
        ("x,y,label,x\n1,2,a,3\n", "2 columns named 'x'"),
        ("x;y;label\n1,234;5,678;a\n", "line 2, column x: '1,234' may be 1234 or 1.234.*--decimal"),
        ("x;y;label\n1.234;5.678;a\n", "--decimal"),
        ("x;y;label\n1,5;2,5;a\n1.5;2,5;b\n", "line 3.*one decimal mark"),
        ("x,y,label\n1,5,2,5,a\n", "line 2, has 5 cells under a header of 3"),
        ("x,y,label\n1,inf,a\n", "line 2, column y: 'inf' is not a number"),
        ('x,y,label\n1,2,"a\n3,4,b\n5,6,c\n', "line 2: a quote is not closed"),
        ("x,y,label\n1,2,Берёза\n".encode("cp1251"), "--encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted Excel"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(rrsm.InputError, match=message):
        read(content)


def test_options_settle_what_is_unclear(read):
    assert read("x;y;label\n1,234;5,678;a\n", dialect=Dialect(decimal=","))[0].x[0] == 1.234
    russian = "x,y,label\n1,2,Берёза\n".encode("cp1251")
    assert read(russian, dialect=Dialect(encoding="cp1251"))[1] == ["Берёза"]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_numbers_that_python_wrote_come_back(values):
    parsed = parse_numbers([repr(value) for value in values], str, None, prefer_point=True)
    np.testing.assert_array_equal(parsed, values)
