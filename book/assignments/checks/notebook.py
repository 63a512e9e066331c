"""What a student's function takes from the notebook around it, and not from its arguments."""

import dis
import inspect
from collections.abc import Collection
from types import CodeType

import linopy
import pandas as pd
import xarray as xr

import otslib

DATA = (otslib.Network, otslib.Instance, otslib.Bounds, linopy.Model)
LABELS = {"bus", "line", "generator"}


def variables(answer: object) -> dict[str, object]:
    """All the variables of the notebook in which this function was written."""
    return getattr(inspect.unwrap(answer), "__globals__", {})


def globals_read(answer: object) -> set[str]:
    """The global names in this function, and in the student's other functions that it calls."""
    space = variables(answer)
    names, pending = set(), [inspect.unwrap(answer).__code__] if space else []
    while pending:
        code = pending.pop()
        pending += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        found = {step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"}
        helpers = (inspect.unwrap(space.get(name)) for name in found - names)
        pending += [f.__code__ for f in helpers if inspect.isfunction(f) and f.__globals__ is space]
        names |= found
    return names


def hint_on_globals(answer: object, settings: Collection[str]) -> str:
    """Name what the function reads of the notebook's network and settings, but no constant."""
    space = variables(answer)
    read = sorted(globals_read(answer) & set(space))
    names = [name for name in read if name in settings or _is_of_a_network(space[name])]
    if not names:
        return ""
    return (
        f"Your function also reads {' and '.join(map(repr, names))} from the notebook. "
        "The check brings other data, so take those from the arguments."
    )


def _is_of_a_network(value: object) -> bool:
    if isinstance(value, pd.DataFrame | pd.Series):
        return any(axis.name in LABELS for axis in value.axes)
    if isinstance(value, pd.Index):
        return value.name in LABELS
    if isinstance(value, xr.DataArray):
        return not LABELS.isdisjoint(value.dims)
    return isinstance(value, DATA)
