"""A topology, in the form in which the network came. Only the status of its lines changes."""

import io
import json
from collections.abc import Collection
from contextlib import suppress
from copy import deepcopy
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from otslib.errors import InputError
from otslib.files.case import load_mat
from otslib.files.loading import SUFFIXES, Source, as_object, identified, load_network
from otslib.files.matlab import WORD, bare_code, parse_case
from otslib.files.optional import using
from otslib.files.pandapower_nets import pandapower_switched
from otslib.files.pypsa_networks import pypsa_switched
from otslib.files.text import read_bytes
from otslib.files.writing import check_free

STATUS = 10  # the column of a branch, from 0
CASE_SUFFIXES = {kind: suffix for suffix, kind in SUFFIXES.items() if kind != "tables"}
ANOTHER_NETWORK = "the original lacks a line that this result opens, so it is another network"


def switched_object(original: Source, opened: Collection[int]) -> Any:
    kind, found = identified(original)
    try:
        if kind == "pypsa":
            return pypsa_switched(as_object(kind, found), opened)
        if kind == "pandapower":
            return pandapower_switched(as_object(kind, found), opened)
        if kind == "pypower":
            case = deepcopy(found)
            for line in opened:
                case["branch"][line - 1][STATUS] = 0
            return case
    except LookupError:
        raise InputError(ANOTHER_NETWORK) from None
    raise InputError(
        "switched copies a PyPSA network, a pandapower net or a PYPOWER dict. For a MATPOWER "
        "file use write_switched, and for tables write_tables"
    )


def check_destination(original: Source, path: Path) -> None:
    suffix = CASE_SUFFIXES.get(identified(original)[0])
    if path.suffix.lower() != suffix:
        advice = f"name a {suffix} file" if suffix else "write tables, to a folder or .xlsx file"
        raise InputError(f"a topology goes back in the form that it came in, so {advice}")
    check_free(path, is_folder=False)


def rehearse(original: Source, path: Path) -> None:
    """Meet now whatever would stop this file from being written after a long solve."""
    check_destination(original, path)
    with TemporaryDirectory() as folder:
        write_draft(original, (), Path(folder) / path.name)


def write_draft(original: Source, opened: Collection[int], draft: Path) -> Source:
    """Write the switched file, and return what a reader of it gets."""
    kind, found = identified(original)
    try:
        if kind in ("matlab", "mat"):
            draft.write_bytes((_text if kind == "matlab" else _mat)(found, opened))
            return draft
    except (LookupError, UnicodeError, StopIteration):
        load_network(found)  # if it is no case at all, this says why
        raise InputError(ANOTHER_NETWORK) from None
    switched = switched_object(found, opened)
    with using(kind, "this network", "save") as package:
        if kind == "pypsa":
            switched.export_to_netcdf(draft)
            return draft
        package.to_json(switched, str(draft))
        return package.from_json(str(draft))  # we made it, so it may ask for the user's classes


def _text(path: Path, opened: Collection[int]) -> bytes:
    """The file byte for byte, comments and line endings too, but for a 0 in each opened row."""
    content = read_bytes(path)
    encoding = json.detect_encoding(content)
    text = content.decode(encoding, "surrogateescape")
    rows, code = parse_case(path, text).fields["branch"], bare_code(text)
    for line in sorted(opened, reverse=True):  # from the end, so that earlier places stay
        status = next(islice(WORD.finditer(code, rows[line - 1].start), STATUS, None))
        text = text[: status.start()] + "0" + text[status.end() :]
    return text.encode(encoding, "surrogateescape")


def _mat(path: Path, opened: Collection[int]) -> bytes:
    from scipy.io import matlab, savemat  # slow to import

    loaded = load_mat(path, mat_dtype=True)
    variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
    structs = [v for v in variables.values() if "bus" in (v.dtype.names or ())]
    branch = structs[0]["branch"].item() if structs else variables["branch"]
    branch[[line - 1 for line in opened], STATUS] = 0
    if "__function_workspace__" not in loaded:  # where MATLAB keeps what only it can read
        with suppress(matlab.MatWriteError):
            savemat(content := io.BytesIO(), variables, long_field_names=True)
            return content.getvalue()
    raise InputError(
        f"{path} holds a function handle or a MATLAB object, which we cannot save again. Save the "
        "case without it, as after mpc = rmfield(mpc, 'userfcn'), or ask for tables instead"
    )
