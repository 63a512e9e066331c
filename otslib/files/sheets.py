"""CSV files and worksheets as people really save them, turned into typed tables."""

import csv
import difflib
import io
import logging
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from otslib.errors import InputError, listing
from otslib.files.cells import decimal_mark, from_text, parse_cell
from otslib.files.text import check_size, read_bytes, read_text
from otslib.grid.schema import Column

MAX_ROWS = 1_000_000
HEADER_WITHIN = 50  # rows that a title may take
UNIT_SPELLINGS = {"p.u.": "pu", "degrees": "deg", "°": "deg"}

log = logging.getLogger(__name__)


Row = dict[int, Any]  # the cells that hold something, by column from 0


@dataclass(frozen=True)
class Sheet:
    """Raw rows by number, with a name for messages. A CSV file has one reading per delimiter."""

    source: str
    readings: Mapping[str, dict[int, Row]]

    def table(self, columns: Mapping[str, Column]) -> pd.DataFrame:
        """The known columns, indexed by the row numbers that a spreadsheet shows."""
        delimiter, header_at = self._find_header(columns)
        rows = self.readings[delimiter]
        places = self._column_places(rows[header_at], header_at, columns)
        body = {
            number: row
            for number, row in rows.items()
            if number > header_at and not str(row.get(0)).startswith("# ")
        }
        width = max(rows[header_at]) + 1
        for number, row in body.items():
            if delimiter and max(row) >= width:
                raise InputError(
                    f"{self.source}, row {number}, column {width + 1}: there are more cells than "
                    "headings. With decimal commas, separate the cells by semicolons"
                )
        # In a workbook, a stray cell beside the table makes no row of it.
        body = {number: row for number, row in body.items() if min(row) < width}
        numeric = [at for name, at in places.items() if columns[name].kind is float]
        mark = decimal_mark((row.get(at) for row in body.values() for at in numeric), delimiter)
        cells: dict[str, list[Any]] = {name: [] for name in places}
        for number, row in body.items():
            for name, at in places.items():
                try:
                    cells[name].append(parse_cell(row.get(at), columns[name], mark))
                except ValueError as error:
                    raise self.error(number, name, str(error)) from None
        table = pd.DataFrame(cells, index=pd.Index(list(body), dtype=int))
        # With no rows, pandas cannot tell the type of a column.
        return table if body else table.astype({name: columns[name].kind for name in places})

    def placed(self, columns: Mapping[str, Column]) -> pd.DataFrame:
        """The table, with each row's ``place`` for messages."""
        rows = self.table(columns)
        return rows.assign(place=[f"{self.source}, row {number}" for number in rows.index])

    def error(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.source}, row {row}, column {column}: {problem}")

    def _find_header(self, columns: Mapping[str, Column]) -> tuple[str, int]:
        required = [name for name, column in columns.items() if column.default is None]
        missing = required
        for delimiter, rows in self.readings.items():
            for at, row in islice(rows.items(), HEADER_WITHIN):
                names = {_heading(cell)[0] for cell in row.values()}
                absent = [name for name in required if squashed(name) not in names]
                if not absent:
                    return delimiter, at
                missing = min(missing, absent, key=len)
        raise InputError(
            f"{self.source} needs a header row with the columns {listing(required)}; "
            f"found no {listing(missing)}"
        )

    def _column_places(
        self, header: Row, row: int, columns: Mapping[str, Column]
    ) -> dict[str, int]:
        known = {squashed(name): name for name in columns}
        places: dict[str, int] = {}
        for at, cell in header.items():
            heading, unit = _heading(cell)
            if (name := known.get(heading)) is None:
                if heading:
                    close = difflib.get_close_matches(heading, known, n=1, cutoff=0.8)
                    hint = f"; did you mean {known[close[0]]}?" if close else ""
                    log.warning("%s: the column %r is not used%s", self.source, cell, hint)
            elif name in places:
                raise self.error(row, name, "this heading appears twice")
            elif unit and columns[name].unit and unit != columns[name].unit.lower():
                raise self.error(row, name, f"must be in {columns[name].unit}, not {cell!r}")
            else:
                places[name] = at
        return places


def squashed(name: object) -> str:
    """A name without the case, spaces and punctuation that people vary."""
    return re.sub(r"[\W_]", "", str(name).lower())


def _heading(cell: Any) -> tuple[str, str]:
    """The name and the unit in a heading such as ``Demand (MW)``."""
    name, *rest = re.split(r"[(\[]", str(cell or ""), maxsplit=1)
    unit = rest[0].strip(" )]").lower() if rest else ""
    return squashed(name), UNIT_SPELLINGS.get(unit, unit)


def _filled(source: object, rows: Iterable[Iterable[Any]]) -> dict[int, Row]:
    """The rows by number from 1, without the blank rows and cells."""
    filled = {}
    for number, cells in enumerate(rows, 1):
        if row := {at: c for at, c in enumerate(cells) if c is not None and str(c).strip()}:
            filled[number] = row
        if len(filled) > MAX_ROWS:
            raise InputError(f"{source} has more than {MAX_ROWS:,} rows, which is the limit")
    return filled


def csv_files(folder: Path, tables: Iterable[str]) -> dict[str, Path]:
    """The folder's file for each of these tables that has one."""
    wanted, files = {squashed(table): table for table in tables}, {}
    for file in folder.glob("[a-zA-Z]*.[cC][sS][vV]"):  # ._buses.csv is macOS's own
        if (table := wanted.get(squashed(file.stem))) in files:
            raise InputError(f"{folder} has two files for the table {table}")
        if table:
            files[table] = file
    return files


def read_csv_sheet(path: Path) -> Sheet:
    return csv_sheet(path, read_text(path))


def csv_sheet(path: Path, text: str) -> Sheet:
    readings, problem = {}, ""
    for delimiter in [mark for mark in ",;\t|" if mark in text] or [","]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            readings[delimiter] = _filled(path, (map(from_text, row) for row in reader))
        except csv.Error as error:
            problem = f"row {reader.line_num}: {error}"
    if not readings:
        raise InputError(f"{path}, {problem}")
    # A quote that is never closed swallows the rest of the file without any error.
    for rows in filter(None, readings.values()):
        number, row = max(rows.items())
        if text.count('"') % 2 and "\n" in row[max(row)].rstrip():
            raise InputError(f"{path}, row {number}: a quotation mark is never closed")
    return Sheet(str(path), readings)


def read_workbook(path: Path) -> dict[str, Sheet]:
    """The sheets of an .xlsx file, by squashed name."""
    content = io.BytesIO(read_bytes(path))
    try:
        check_size(path, sum(part.file_size for part in zipfile.ZipFile(content).infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            return {
                squashed(title): Sheet(f"{path}, sheet {title}", {"": _filled(path, rows)})
                for title, rows in _worksheets(content)
            }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl in many ways
        raise InputError(f"{path} is not a readable .xlsx workbook ({error})") from None


def _worksheets(content: io.BytesIO) -> Iterator[tuple[str, Iterable[Iterable[Any]]]]:
    from openpyxl import load_workbook  # slow to import, and most runs never need it

    def shown(cell: Any, typed: Any) -> Any:
        """A formula that was never computed must not pass for one that gave empty text."""
        return typed if cell.value is None and cell.data_type != "str" else cell.value

    computed = load_workbook(content, read_only=True, data_only=True)
    for formulas in load_workbook(content, read_only=True).worksheets:
        results = computed[formulas.title]
        for sheet in (results, formulas):
            sheet.reset_dimensions()  # some programs state a wrong size
        rows = zip(results.rows, formulas.values, strict=True)
        yield formulas.title, (map(shown, cells, typed) for cells, typed in rows)
