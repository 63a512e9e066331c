"""Writing tables as CSV files or a workbook, without ever leaving half a file."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from shutil import rmtree
from tempfile import TemporaryFile
from typing import Any

import pandas as pd

from otslib.errors import InputError
from otslib.files.cells import as_text

DRAFT = ".part"  # a killed run may leave it behind, and the next one clears it


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a crash leaves the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def csv_text(table: pd.DataFrame) -> str:
    safe = table.astype(object).map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    text = safe.to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to read UTF-8


def check_free(path: Path, *, is_folder: bool = True) -> None:
    """Refuse a destination that holds something, or that cannot be made."""
    is_empty = is_folder and path.is_dir() and all(p.name.startswith(DRAFT) for p in path.iterdir())
    if path.exists() and not is_empty:
        raise InputError(f"{path} exists already; remove it or choose another name")
    try:
        places = [path] if is_empty else path.absolute().parents
        TemporaryFile(dir=next(place for place in places if place.exists())).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_sheets(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write a workbook if the path ends in .xlsx, and otherwise a folder of CSV files."""
    check_free(path, is_folder=not is_workbook(path))
    if is_workbook(path):
        write_whole(path, _workbook(tables))
    else:
        _write_folder(tables, path)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def _write_folder(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """All of the tables or none, since a folder that lacks one may read as another network."""
    draft = path / DRAFT if path.exists() else path.with_name(f".{path.name}.part")
    rmtree(draft, ignore_errors=True)
    try:
        for name, table in tables.items():
            write_whole(draft / f"{name}.csv", csv_text(table))
        if not path.exists():
            draft.rename(path)
            return
        # The user's empty folder stays. Without buses.csv it is no network, so that goes last.
        for file in sorted(draft.iterdir(), key=lambda file: file.stem == "buses"):
            file.rename(path / file.name)
    finally:
        rmtree(draft, ignore_errors=True)


def _workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE  # slow to import

    def legal(cell: Any) -> Any:
        return ILLEGAL_CHARACTERS_RE.sub(" ", cell) if isinstance(cell, str) else cell

    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as book:
        for name, table in tables.items():
            table.map(legal).to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            for cells in book.sheets[name].iter_cols():
                book.sheets[name].column_dimensions[cells[0].column_letter].width = 15
                for cell in cells:
                    if isinstance(cell.value, str):
                        cell.data_type = "s"  # or "=SUM(A1)" would be stored as a formula
    return content.getvalue()
