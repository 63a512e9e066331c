"""The table format: a network or an instance as CSV files in a folder, or as a workbook."""

import re
from math import inf
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from otslib.errors import InputError
from otslib.files.cells import parse_cell
from otslib.files.mending import tidy_network
from otslib.files.sheets import Sheet, csv_files, read_csv_sheet, read_workbook, squashed
from otslib.files.writing import is_workbook, write_sheets
from otslib.grid.instance import Instance
from otslib.grid.network import Network, meant_by
from otslib.grid.schema import COLUMNS, KEYS, Column

# Version 2 added the table links, 3 the key secure, and 4 the columns and the table below.
# We write the oldest that holds the case, and an older otslib must refuse it rather than skip them.
FORMAT_VERSION = 4
SINCE_4 = {"circuits", "inner", "joined_buses"}
ABOUT = {"key": Column(str), "value": Column(str, "")}
IN_SERVICE = {"in_service": Column(bool, True)}
FILE_COLUMNS = {
    "buses": {"bus": Column(int), **COLUMNS["buses"]},
    "lines": {
        "line": Column(int, -1),
        **COLUMNS["lines"],
        **IN_SERVICE,
        "switchable": Column(bool, False),
    },
    "generators": {"generator": Column(int, -1), **COLUMNS["generators"], **IN_SERVICE},
    "cost_points": dict(COLUMNS["cost_points"]),
    "links": {"link": Column(int, -1), **COLUMNS["links"], **IN_SERVICE},
    "joined_buses": {"bus": Column(int), **COLUMNS["joined_buses"]},
}


class Contents(NamedTuple):
    """What a file says. It may leave the switchable lines, the budget and security open."""

    network: Network
    switchable: list[int] | None = None
    max_open: int | None = None
    secure: float | None = None


def read_tables(path: Path) -> Contents:
    sheets = _sheets(path)
    about = _about(sheets)
    unknown = set() if about.get("format_version", "1")[0] == "4" else SINCE_4
    tables = {t: _numbered(sheets[t], t, unknown) for t in KEYS if t in sheets.keys() - unknown}
    if "cost_points" in tables:
        units, points = tables["generators"], tables["cost_points"]
        tables["cost_points"] = points[~points.generator.isin(units.index[~units.in_service])]
    tables = {table: rows[rows.in_service] for table, rows in tables.items()}
    words = {name: f"column {name}" for columns in FILE_COLUMNS.values() for name in columns}
    network = tidy_network(path, about.get("name") or path.resolve().stem, (), tables, words)
    lines = tables["lines"]
    switchable = lines.index[lines.switchable].tolist() if "switchable" in lines else None
    if not (most := re.fullmatch(r"([0-9]{1,9})([.,]0+)?|", about.get("max_open", ""))):
        raise InputError(f"{sheets['about'].source}: max_open must be a whole number from 0")
    factor = about.get("secure", "")
    if not re.fullmatch(r"([1-9][0-9]{0,14}([.,][0-9]*)?)?", factor):
        raise InputError(f"{sheets['about'].source}: secure must be a factor from 1 up, like 1.25")
    secure = float(factor.replace(",", ".")) if factor else None
    return Contents(network, switchable, int(most[1]) if most[1] else None, secure)


def _sheets(path: Path) -> dict[str, Sheet]:
    wanted = [*KEYS, "about"]
    if path.is_dir():
        sheets = {table: read_csv_sheet(file) for table, file in csv_files(path, wanted).items()}
    else:
        found = read_workbook(path)
        sheets = {table: found[squashed(table)] for table in wanted if squashed(table) in found}
    for table in ("buses", "lines", "generators"):
        if table not in sheets:
            missing = f"file {table}.csv" if path.is_dir() else f"sheet named {table}"
            raise InputError(f"{path} has no {missing}")
    return sheets


def _about(sheets: dict[str, Sheet]) -> dict[str, str]:
    if "about" not in sheets:
        return {}
    rows = sheets["about"].table(ABOUT)
    about = dict(zip(rows.key.str.lower(), rows.get("value", rows.key), strict=True))
    if not re.fullmatch(r"[1-4]([.,]0)?", version := about.get("format_version", "1")):
        raise InputError(
            f"{sheets['about'].source} states format version {version}, "
            f"and this otslib reads up to version {FORMAT_VERSION}; upgrade otslib"
        )
    return about


def _numbered(sheet: Sheet, table: str, unknown: set[str]) -> pd.DataFrame:
    """The sheet's rows by their numbers: as given, or else counted from 1."""
    columns = {name: column for name, column in FILE_COLUMNS[table].items() if name not in unknown}
    rows, key = sheet.placed(columns), KEYS[table]
    if key not in rows:
        rows[key] = range(1, len(rows) + 1)
    elif key != "bus" and (rows[key] < 0).any():
        raise sheet.error(int((rows[key] < 0).idxmax()), key, "a positive number is needed")
    return rows.assign(in_service=rows.get("in_service", True)).set_index(key)


def read_demand(path: Path, network: Network) -> pd.Series:
    """A ``bus,demand`` table, in MW by bus. It may give a bus by number or by name."""
    sheet = next(iter(read_workbook(path).values())) if is_workbook(path) else read_csv_sheet(path)
    rows = sheet.table({"bus": Column(str), "demand": COLUMNS["buses"]["demand"]})
    if rows.empty:
        raise InputError(f"{path} has a header but no demands")
    rows["bus"] = [_bus_number(sheet, row, word, network.buses) for row, word in rows.bus.items()]
    for column, wrong, problem in (
        ("bus", ~rows.bus.isin(network.buses.index), "the network has no such bus in service"),
        ("bus", rows.bus.duplicated(), "this bus has a demand already"),
        ("demand", rows.demand.abs() == inf, "must be finite"),
    ):
        if wrong.any():
            raise sheet.error(int(wrong.idxmax()), column, problem)
    return rows.set_index("bus").demand


def _bus_number(sheet: Sheet, row: int, word: str, buses: pd.DataFrame) -> int:
    try:
        if (number := meant_by(buses, word)) is not None:
            return number
        return int(parse_cell(word, Column(int), ""))  # a spreadsheet may write 7 as 7.0
    except InputError as error:
        raise sheet.error(row, "bus", str(error)) from None
    except ValueError as error:
        raise sheet.error(row, "bus", f"{error}, and no bus has that name") from None


def write_tables(case: Network | Instance, path: str | Path) -> None:
    """Write a network or an instance for editing in a spreadsheet.

    Args:
        case: What to write. An instance gets a ``switchable`` column.
        path: A new ``.xlsx`` workbook, or a new folder for CSV files.
    """
    network = case.network if isinstance(case, Instance) else case
    tables = {table: _without_unused_columns(table, getattr(network, table)) for table in KEYS}
    tables["cost_points"] = tables["cost_points"].drop(columns="point")
    tables = {table: rows for table, rows in tables.items() if len(rows)}
    version, rules = 2 if "links" in tables else 1, {}
    if isinstance(case, Instance):
        tables["lines"]["switchable"] = tables["lines"].line.isin(case.switchable).astype(int)
        rules = {"max_open": case.max_open, "secure": case.secure}
        version = 3 if case.secure else version
    if SINCE_4 & {*tables, *tables["buses"], *tables["lines"]}:
        version = 4
    about = {"format_version": version, "name": network.name}
    about |= {key: value for key, value in rules.items() if value is not None}
    write_sheets({**tables, "about": pd.DataFrame(about.items(), columns=list(ABOUT))}, Path(path))


def _without_unused_columns(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    unused = [
        name
        for name, column in COLUMNS[table].items()
        if column.default is not None and rows[name].isin([column.default]).all()
    ]
    rows = rows.drop(columns=unused).reset_index()
    return rows.astype(dict.fromkeys(rows.select_dtypes(bool), int))
