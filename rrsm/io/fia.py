"""From FIA DataMart tables to labelled plots, by the paper's rule."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

import pandas as pd

from ..errors import InputError, notify
from .atomic import PathLike
from .fia_groups import SPECIES_GROUPS
from .numbers import MISSING, parse_numbers
from .tables import column_index, find_separator, has_columns
from .text import marked_encoding, split

NO_FOREST = "no forest"
NOT_SAMPLED = 3  # PLOT_STATUS_CD
LIVE = 1  # STATUSCD
_PLOT_KEY = ["STATECD", "UNITCD", "COUNTYCD", "PLOT"]
_TABLE_NAME = re.compile(r"(?:(?:[a-z]{2}|entire)_)?(plot|plotgeom|tree)\.csv", re.IGNORECASE)

Opener = Callable[[], IO[bytes]]


def table_files(folder: Path) -> list[Path]:
    """The CSV files and zip archives under `folder` that may hold the tables."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; give the one that holds the FIA tables.")
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [p for p in files if p.suffix.lower() == ".zip" or _TABLE_NAME.fullmatch(p.name)]


def read_plots(
    folder: PathLike, ecoregion: str | None = None, since: int | None = None
) -> pd.DataFrame:
    """Each plot's latest sampled measurement, labelled with its most frequent live species group.

    Ties go to the larger basal area, then to the lower code. A plot with no live tree is
    "no forest".

    Args:
        folder: Holds the PLOT and TREE tables of one state or several, as CSV or zipped.
        ecoregion: Keep plots whose ECOSUBCD starts with this, or with one of several separated
            by commas. It needs the PLOTGEOM tables.
        since: Leave out plots last measured before this year.

    Returns:
        A row a plot: `plot`, `plt_cn`, `lon` and `lat` (NAD83), `year`, `spgrpcd` and `label`.
    """
    numbers = [*_PLOT_KEY, "PLOT_STATUS_CD", "INVYR", "MEASYEAR", "LON", "LAT"]
    plots = _read(Path(folder), "PLOT", ["CN"], numbers)
    plots = plots[plots.PLOT_STATUS_CD != NOT_SAMPLED]
    plots = plots.sort_values(["MEASYEAR", "INVYR", "CN"], na_position="first")
    plots = plots.drop_duplicates(_PLOT_KEY, keep="last").sort_values(_PLOT_KEY)
    if since is not None:
        plots = plots[since <= plots.MEASYEAR]
    if ecoregion and not plots.empty:
        plots = _in_ecoregion(plots, Path(folder), ecoregion)
    if unplaced := int(plots[["LON", "LAT"]].isna().any(axis=1).sum()):
        notify(f"{unplaced} plots were left out for lack of coordinates.")
        plots = plots.dropna(subset=["LON", "LAT"])
    if plots.empty:
        raise InputError(f"No sampled plot in {folder} is left; loosen the ecoregion or the year.")
    if plots.MEASYEAR.max() - plots.MEASYEAR.min() > 20:
        notify(
            f"The plots' latest measurements run from {plots.MEASYEAR.min():.0f} to "
            f"{plots.MEASYEAR.max():.0f}. To leave out retired plots, use --since."
        )

    trees = _read(Path(folder), "TREE", ["CN", "PLT_CN"], ["STATUSCD", "SPGRPCD", "DIA"])
    _check_trees_present(plots, trees)
    live = trees[trees.STATUSCD == LIVE].assign(basal_area=trees.DIA.fillna(0) ** 2)
    groups = live.groupby(["PLT_CN", "SPGRPCD"]).basal_area.agg(["size", "sum"]).round(6)
    ranked = groups.reset_index().sort_values(["size", "sum", "SPGRPCD"], ascending=[0, 0, 1])
    code = plots.CN.map(ranked.drop_duplicates("PLT_CN").set_index("PLT_CN").SPGRPCD)
    names = code.map(lambda c: SPECIES_GROUPS.get(c, f"group {c:.0f}"), na_action="ignore")
    columns = {
        "plot": ["_".join(f"{part:.0f}" for part in key) for key in plots[_PLOT_KEY].to_numpy()],
        "plt_cn": plots.CN,
        "lon": plots.LON,
        "lat": plots.LAT,
        "year": plots.MEASYEAR.astype("Int64"),
        "spgrpcd": code.astype("Int64"),
        "label": names.astype(object).fillna(NO_FOREST),
    }
    return pd.DataFrame(columns).reset_index(drop=True)


def _check_trees_present(plots: pd.DataFrame, trees: pd.DataFrame) -> None:
    """Without this, a missing or truncated TREE table would quietly turn forest to "no forest"."""
    forested = plots[plots.PLOT_STATUS_CD == 1]
    for state, bare in (~forested.CN.isin(trees.PLT_CN)).groupby(forested.STATECD):
        message = (
            f"{bare.sum()} of the {len(bare)} forested plots of the state with code {state:.0f} "
            "have no row in any TREE table. Is that state's table missing or cut short?"
        )
        if bare.mean() > 0.5:
            raise InputError(message)
        if bare.mean() > 0.1:
            notify(message)


def _in_ecoregion(plots: pd.DataFrame, folder: Path, ecoregion: str) -> pd.DataFrame:
    geometry = _read(folder, "PLOTGEOM", ["CN", "ECOSUBCD"], []).set_index("CN")
    codes = plots.CN.map(geometry.ECOSUBCD).fillna("")
    prefixes = tuple(part.strip().upper() for part in ecoregion.split(",") if part.strip())
    inside = codes.str.upper().str.startswith(prefixes)
    if not inside.any():
        found = ", ".join(sorted(set(codes) - {""})) or "all empty"
        raise InputError(f"No plot's ECOSUBCD starts with {ecoregion}. The codes are: {found}.")
    if unknown := int((codes == "").sum()):
        notify(f"{unknown} plots have no ECOSUBCD in the PLOTGEOM tables, and were left out.")
    return plots[inside]


def _read(folder: Path, table: str, text: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    """One table over all states. A state that is there twice, zipped and not, counts once."""
    parts = []
    for name, opener in _sources(folder, table):
        try:
            parts.append(_read_file(name, opener, text, numbers))
        except (pd.errors.ParserError, zipfile.BadZipFile, EOFError) as error:
            raise InputError(f"{name} is damaged ({error}); download it again.") from None
    if not parts:
        raise InputError(f"{folder} has no {table} table, such as NC_{table}.csv, zipped or not.")
    return pd.concat(parts).drop_duplicates("CN").reset_index(drop=True)


def _sources(folder: Path, table: str) -> Iterator[tuple[str, Opener]]:
    def is_wanted(name: str) -> bool:
        match = _TABLE_NAME.fullmatch(Path(name).name)
        return match is not None and match[1].upper() == table

    for path in table_files(folder):
        if is_wanted(path.name):
            yield str(path), partial(io.FileIO, path)
        elif path.suffix.lower() == ".zip":
            if not zipfile.is_zipfile(path):
                raise InputError(f"{path} is not a whole zip file; download it again.")
            with zipfile.ZipFile(path) as archive:
                for member in filter(is_wanted, archive.namelist()):
                    yield f"{path}/{member}", partial(archive.open, member)


def _read_file(
    name: str, opener: Opener, text: Sequence[str], numbers: Sequence[str]
) -> pd.DataFrame:
    """These tables run to gigabytes, so pandas reads them, and only the columns that are needed."""
    columns = [*text, *numbers]
    with opener() as stream:
        head = stream.read(2**18)
    encoding = marked_encoding(head) or "utf-8"
    start = head.decode(encoding, errors="replace")
    separator = find_separator(start, name, columns)
    line, header = next(
        row for row in split(start, separator, name) if has_columns(row[1], columns)
    )
    positions = {column_index(header, column, name): column for column in columns}
    with opener() as stream, io.TextIOWrapper(stream, encoding, errors="replace") as lines:
        cells = pd.read_csv(
            lines,
            sep=separator,
            skiprows=line - 1,
            usecols=list(positions),
            index_col=False,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=separator != "\t",
        )
    cells.columns = [positions[position] for position in sorted(positions)]
    cells = cells.fillna("").apply(lambda column: column.str.strip())
    cells = cells[(cells != "").any(axis=1) & (cells.CN.str.upper() != "CN")]

    def place(row: int, column: str) -> str:
        return f"{name}, line {row + line + 1}, column {column}"

    for key in (column for column in text if column.endswith("CN")):
        if (damaged := ~cells[key].str.fullmatch(r"\d+")).any():
            raise InputError(
                f"{place(damaged.idxmax(), key)}: {cells[key][damaged.idxmax()]!r} is not a whole "
                "key. Spreadsheets round such keys; use the file as it was downloaded."
            )
    result = cells[list(text)].mask(cells[list(text)].isin([mark.upper() for mark in MISSING]), "")
    for column in numbers:
        distinct = cells[column].drop_duplicates()
        places = [place(row, column) for row in distinct.index]
        values = parse_numbers(list(distinct), places.__getitem__, None, prefer_point=True)
        result[column] = cells[column].map(dict(zip(distinct, values, strict=True))).astype(float)
    return result
