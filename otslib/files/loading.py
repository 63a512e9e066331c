"""Choosing the reader for a name, a path or an object."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from otslib.errors import InputError, listing
from otslib.files.case import case_from_arrays, read_mat_case
from otslib.files.matlab import parse_case
from otslib.files.matpower import matpower_network
from otslib.files.pandapower_json import read_pandapower
from otslib.files.pandapower_nets import pandapower_network
from otslib.files.pypsa_networks import pypsa_network, read_pypsa
from otslib.files.refusals import unknown_form
from otslib.files.sheets import csv_files
from otslib.files.table_format import Contents, read_tables
from otslib.files.text import read_text
from otslib.files.two_tables import read_two_tables
from otslib.grid.instance import Instance
from otslib.grid.network import Network, Reading

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the data inside the package; a checkout keeps it beside the package.
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
SUFFIXES = {".m": "matlab", ".mat": "mat", ".nc": "pypsa", ".json": "pandapower", ".xlsx": "tables"}

Source = Any  # what load_network takes. PyPSA and pandapower may not be there to name their types.


def load_network(source: Source, *, snapshot: object = None) -> Network:
    """Read a network.

    Args:
        source: A bundled name such as ``"ieee118"``; a PYPOWER dict, PyPSA network or pandapower
            net; or the path of a MATPOWER ``.m`` or ``.mat`` file, a PyPSA ``.nc`` file or CSV
            folder, a pandapower ``.json`` file, or tables in a folder or ``.xlsx`` workbook.
        snapshot: Which snapshot of a PyPSA network, if it has several.

    Returns:
        The network, with notes on whatever was assumed or left out.
    """
    return read_contents(source, snapshot).network


def load_instance(source: Source, *, snapshot: object = None) -> Instance:
    """Read a network with its ``switchable`` column, or with every line if it has none.

    It takes what :func:`load_network` takes.

    Returns:
        The network as an instance.
    """
    if isinstance(source, Instance) and snapshot is None:
        return source
    network, switchable, max_open, secure = read_contents(source, snapshot)
    return Instance(network, switchable, max_open=max_open, secure=secure)


def read_contents(source: Source, snapshot: object = None) -> Contents:
    kind, found = identified(source)
    if snapshot is not None and kind != "pypsa":
        raise InputError("only a PyPSA network has snapshots to choose from")
    if kind == "tables":
        return read_tables(found)
    if isinstance(found, Instance):
        return Contents(found.network, secure=found.secure)
    if kind == "ours":
        return Contents(found)
    if kind == "two tables":
        return Contents(read_two_tables(found))
    name, count = found.resolve().stem if isinstance(found, Path) else "network", 1
    match kind:
        case "matlab":
            network = matpower_network(parse_case(found, read_text(found)))
        case "mat":
            network = matpower_network(read_mat_case(found))
        case "pypsa":
            network = pypsa_network(n := as_object(kind, found), snapshot, name)
            count = len(n.snapshots)
        case "pandapower":
            network = pandapower_network(as_object(kind, found), name)
        case _:
            network = matpower_network(case_from_arrays("this dict", name, found))
    return Contents(replace(network, reading=Reading(network, snapshot, count)))


def as_object(kind: str, found: Any) -> Any:
    """The PyPSA network or pandapower net, read from its file if need be."""
    if isinstance(found, Path):
        return (read_pypsa if kind == "pypsa" else read_pandapower)(found)
    return found


def identified(source: Source) -> tuple[str, Any]:
    """Which kind of source this is, and its path or the object itself."""
    if isinstance(source, str | PathLike):
        path = _path(source)
        kind = _folder_kind(path) if path.is_dir() else SUFFIXES.get(path.suffix.lower())
        if kind is None:
            raise unknown_form(path)
        return kind, path
    if isinstance(source, Network | Instance):
        return "ours", source
    packages = {kind.__module__.split(".")[0] for kind in type(source).__mro__}  # with no import
    for package, part in (("pypsa", "snapshots"), ("pandapower", "bus")):
        if package in packages and hasattr(source, part):
            return package, source
    if isinstance(source, Mapping):
        return "pypower", source
    raise InputError(
        f"a {type(source).__name__} is not a network. Pass an Instance, a Network, a bundled name, "
        "a path, a PYPOWER dict, a PyPSA network or a pandapower net"
    )


def _path(source: str | PathLike[str]) -> Path:
    bundled = sorted(folder.name for folder in (DATA / "networks").iterdir() if folder.is_dir())
    path = DATA / "networks" / source if source in bundled else Path(source).expanduser()
    if not path.exists():
        names = listing(bundled)
        raise InputError(f"{source} is neither a file, a folder nor a bundled network ({names})")
    return path


def _folder_kind(path: Path) -> str | None:
    if not (files := csv_files(path, ("buses", "lines", "branches", "network", "snapshots"))):
        return None
    if "branches" in files and "buses" in files and "lines" not in files:
        return "two tables"
    is_pypsa = "network" in files or "snapshots" in files
    if "lines" in files and is_pypsa:  # a folder of our tables may hold other files too
        is_pypsa = "bus0" in read_text(files["lines"]).partition("\n")[0]
    return "pypsa" if is_pypsa else "tables"
