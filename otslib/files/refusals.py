"""Saying no in a way that helps: every cause at once, and what to do about each."""

from collections.abc import Iterable
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

from otslib.errors import InputError

OTHER_FORMATS = {".raw": "PSS/E", ".rawx": "PSS/E", ".uct": "UCTE", ".ucte": "UCTE"}
OTHER_FORMATS |= {".xml": "CGMES", ".rdf": "CGMES", ".zip": "CGMES"}


class Cause(NamedTuple):
    what: str
    remedy: str = ""  # Python, in the words of the tool that owns the network


def refuse(source: str, causes: Iterable[Cause]) -> None:
    """Raise one error for all of these causes, if there are any."""
    items = [f"- {what}\n{indent(remedy, '    ')}".rstrip() for what, remedy in causes]
    if items:
        head = f"{source} holds what otslib does not model. The code under a cause removes it:"
        raise InputError("\n".join([head, *items]))


def needs_converting(path: Path, form: str) -> InputError:
    costs = "" if form == "PowerModels JSON" else f" Then add mpc.gencost, as {form} has no costs."
    is_one_profile = path.suffix.lower() in (".xml", ".rdf")  # a CGMES model has several
    whole = path.parent if is_one_profile else path
    return InputError(
        f"{path} looks like {form}, which otslib does not read. The package powerio "
        f"(pip install powerio) turns it into a MATPOWER case.{costs}\n"
        f'    import powerio; powerio.emit(powerio.parse({str(whole)!r}), "matpower", "case.m")'
    )
