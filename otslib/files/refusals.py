"""Saying no in a way that helps: every cause at once, and what to do about each."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

from otslib.errors import InputError, listing

FILES = (
    "a MATPOWER .m or .mat file, a PyPSA .nc file or CSV folder, a pandapower .json file, "
    "or tables in a folder or an .xlsx workbook"
)


class Cause(NamedTuple):
    what: str
    remedy: str = ""  # Python, in the words of the tool that owns the network


def blamed(what: str, table: str, rows: Collection[object], remedy: str) -> Iterator[Cause]:
    """A cause that lies in these rows of the owner's table, if there are any."""
    if len(rows):
        yield Cause(f"{what}: {table} {listing(rows, 5)}", remedy)


def refuse(source: str, causes: Iterable[Cause]) -> None:
    """Raise one error for all of these causes, if there are any."""
    items = [f"- {what}\n{indent(remedy, '    ')}".rstrip() for what, remedy in causes]
    if items:
        head = f"{source} holds what otslib does not model. The code under a cause removes it:"
        raise InputError("\n".join([head, *items]))


def unknown_form(path: Path) -> InputError:
    return InputError(
        f"{path}: a network is {FILES}. Reading a .py file or a pickle would run code, so load it "
        "yourself and pass the object. For PSS/E, UCTE, PowerModels JSON or a folder of CGMES, "
        "run pip install powerio, make a MATPOWER case, and add mpc.gencost if it has none:\n"
        f'    import powerio; powerio.emit(powerio.parse({str(path)!r}), "matpower", "case.m")'
    )
