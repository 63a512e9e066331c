"""One spreadsheet cell: reading it as a typed value, and writing text so that it stays text."""

import re
from collections.abc import Iterable
from math import inf
from typing import Any

from otslib.grid.schema import Column

YES = {"1", "1.0", "true", "yes", "y", "x", "wahr", "vrai", "verdadero"}
NO = {"0", "0.0", "false", "no", "n", "falsch", "faux", "falso"}
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234: a fraction, or thousands?
FORMULA = re.compile(r"'*\s*[=+\-@]")
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?", re.ASCII
    )
    for mark, group in (".,", ",.")
}


def as_text(text: str) -> str:
    """Text for a CSV cell. The apostrophe stops a spreadsheet from running it as a formula."""
    return f"'{text}" if FORMULA.match(text) else text


def from_text(cell: str) -> str:
    """The inverse of :func:`as_text`."""
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell) else cell


def decimal_mark(cells: Iterable[Any], delimiter: str) -> str:
    """The decimal mark that a table shows in its clear cells, or that its delimiter implies.

    The answer is "." or ",", with a "?" added when only the delimiter speaks for it, and
    empty when nothing does.
    """
    seen = set()
    for cell in cells:
        if isinstance(cell, str) and len(marks := _possible_marks(_plain(cell))) == 1:
            seen.update(marks)
    if seen:
        return seen.pop() if len(seen) == 1 else ""
    return {",": ".?", ";": ",?"}.get(delimiter, "")


def parse_cell(cell: Any, column: Column, mark: str) -> Any:
    """The cell's value. A ValueError says what is wrong with it."""
    text = "" if cell is None else str(cell).strip()
    if not text:
        if column.default is None:
            raise ValueError("the cell is empty")
        return column.default
    if column.kind is str:
        return text
    if column.kind is bool:
        if text.lower() not in YES | NO:
            raise ValueError(f"{text!r} is neither yes nor no")
        return text.lower() in YES
    if type(cell) in (int, float):
        number = float(cell)
    else:
        bare = text.removesuffix(column.unit)
        if "$" in column.unit:  # a spreadsheet saves a cell of money with its sign
            bare = bare.replace("$", "", 1)
        number = _number(bare.strip(), mark)
    if column.kind is int and not (number.is_integer() and abs(number) < 1e15):
        raise ValueError(f"{text!r} is not a whole number")
    return column.kind(number)


def _plain(text: str) -> str:
    return re.sub(r"\s", " ", text.strip().removeprefix("'").lower().replace("\u2212", "-"))


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(text)]


def _number(original: str, table_mark: str) -> float:
    text = _plain(original)
    if text.lstrip("+-") in ("inf", "infinity", "∞"):
        return -inf if text[0] == "-" else inf
    marks = _possible_marks(text)
    if not marks or not re.search(r"\d", text.partition("e")[0]):
        raise ValueError(f"{original!r} is not a number")
    mark = marks[0]
    if EITHER_WAY.fullmatch(text):
        # A delimiter can vouch for a decimal mark, but never for a thousands separator.
        if table_mark not in (".", ",", f"{text[-4]}?"):
            raise ValueError(
                f"{original!r} may be a fraction or thousands; "
                f"write {original}0 or {re.sub('[.,]', '', original)}"
            )
        mark = table_mark[0]
    return float(re.sub(rf"[^-+\de{mark}]", "", text).replace(mark, "."))
