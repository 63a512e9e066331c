"""A MATPOWER case as unparsed cells, from whatever held it: text, a .mat file or a dict."""

import io
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from math import isnan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from otslib.errors import InputError
from otslib.files.text import read_bytes


class Row(NamedTuple):
    place: str  # for messages
    cells: list[str]
    start: int = 0  # in the text, if it came from one

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")

    def number(self, column: int) -> float:
        if column > len(self.cells):
            raise InputError(f"{self.place}, column {column}: a value is missing")
        cell = self.cells[column - 1]
        top, slash, bottom = cell.partition("/")  # published cases hold fractions such as 50/3
        with suppress(ValueError, ZeroDivisionError):
            if not isnan(value := float(top) / float(bottom) if slash else float(top)):
                return value
        raise InputError(f"{self.place}, column {column}: {cell[:40]!r} is not a number")


@dataclass
class Case:
    """The fields of a case struct. A field within a field has a dotted name."""

    source: str
    name: str
    fields: dict[str, list[Row]] = field(default_factory=dict)

    def names(self, matrix: str) -> list[str]:
        """A name for each row of a matrix, or an empty one if the case has no fitting list."""
        rows, count = self.fields.get(f"{matrix}_name", []), len(self.fields[matrix])
        names = [row.cells[0] for row in rows]
        if len(names) != count:
            names = [cell for row in rows for cell in row.cells]
        return names if len(names) == count else [""] * count


def case_from_arrays(source: str, name: str, struct: Mapping[str, Any]) -> Case:
    """The case in a PYPOWER dict, or in the struct of a .mat file."""
    case = Case(source, name)
    for key, value in _flattened(struct):
        case.fields[key] = [
            Row(f"{source}, row {number} of mpc.{key}", cells)
            for number, cells in enumerate(_as_rows(value), 1)
            if cells
        ]
    return case


def _flattened(struct: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in struct.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        elif value is not None and not str(key).startswith("__"):
            yield f"{prefix}{key}", value


def _as_rows(value: Any) -> list[list[str]]:
    if hasattr(value, "nnz"):  # of a sparse matrix we ask only whether it holds anything
        value = [1] if value.nnz else []
    rows = np.atleast_1d(np.asarray(value, dtype=object)).tolist()
    if not all(np.ndim(row) for row in rows):
        rows = [rows]
    return [list(map(_cell, row)) for row in rows]


def _cell(cell: Any) -> str:
    is_real = isinstance(cell, complex) and not cell.imag  # pandapower keeps its branches complex
    return str(cell.real if is_real else cell)


def load_mat(path: Path, **options: bool) -> dict[str, Any]:
    from scipy.io import loadmat  # slow to import

    content = read_bytes(path)
    try:
        return dict(loadmat(io.BytesIO(content), **options))
    except NotImplementedError:
        raise InputError(f"{path} is a MATLAB 7.3 file; save it with the option -v7") from None
    except Exception as error:  # a damaged file fails in SciPy in many ways
        raise InputError(f"{path} is not a readable .mat file ({error})") from None


def read_mat_case(path: Path) -> Case:
    """The one struct that has a ``bus``, or else the file's loose variables, as in version 1."""
    variables = load_mat(path, simplify_cells=True)
    structs = [found for found in variables.values() if isinstance(found, dict) and "bus" in found]
    if len(structs) > 1:
        raise InputError(f"{path} holds {len(structs)} cases; save one to a file of its own")
    return case_from_arrays(str(path), path.stem, structs[0] if structs else variables)
