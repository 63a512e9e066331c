"""Handing a topology to the network's owner, but only after reading it back and solving it."""

import logging
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from otslib.errors import InputError
from otslib.files.giving_back import check_destination, switched_object, write_draft
from otslib.files.loading import Source, load_network
from otslib.files.writing import write_whole
from otslib.grid.costs import unit_costs
from otslib.grid.graph import bridges
from otslib.grid.network import Network, called
from otslib.grid.schema import KEYS
from otslib.methods.result import Result
from otslib.methods.solving import dcopf

TOLERANCE = 1e-6  # relative
ADVICE = "so it is not handed over. Pass the original from which this result's network was read"

log = logging.getLogger(__name__)


def switched(result: Result, original: Source) -> Any:
    product = switched_object(original, _opened(result))
    _confirm(result, product)
    return product


def write_switched(result: Result, original: Source, path: Path) -> None:
    check_destination(original, path)
    with TemporaryDirectory() as folder:
        draft = Path(folder) / path.name
        _confirm(result, write_draft(original, _opened(result), draft))
        write_whole(path, draft.read_bytes())


def _opened(result: Result) -> tuple[int, ...]:
    if result.opened is None:
        raise InputError("this result has no topology")
    return result.opened


def _confirm(result: Result, product: Source) -> None:
    network, opened = result.instance.network, _opened(result)
    as_read, snapshot = network._reading or (network, None)
    back = load_network(product, snapshot=snapshot)
    if len(wrong := _differing_lines(network, opened, back)):
        lines = called(network.lines.combine_first(back.lines), wrong)
        raise InputError(f"the switched network differs from the result in {lines}, {ADVICE}")
    if result.instance.secure:  # the owner's file holds no such rule, so compare without it
        result = dcopf(network, opened)
    found = dcopf(back)
    if _costs_agree(found, result):
        return
    cost = "is infeasible" if found.cost is None else f"costs {found.cost:,.2f} $/h"
    mismatch = f"the switched network {cost}, and the result {result.cost:,.2f} $/h"
    # After a what-if, such as another demand, the owner's network rightly has another cost.
    is_what_if = not all(getattr(network, t).equals(getattr(as_read, t)) for t in KEYS)
    if not (is_what_if and _costs_agree(found, dcopf(as_read, opened))):
        raise InputError(f"{mismatch}, {ADVICE}")
    log.warning("Only the topology goes back, and not your changes of demand or data: %s", mismatch)


def _differing_lines(network: Network, opened: Collection[int], back: Network) -> pd.Index:
    """The lines that only one of the two has closed, or that join other buses."""
    ours, theirs = network.lines.drop(list(opened)), back.lines
    # A branch that is open at one end hangs from the other, towards a bus of no fixed number.
    hanging = bridges(theirs)
    theirs = theirs.drop(list(set(hanging).intersection(opened)))
    shared, ends = ours.index.intersection(theirs.index).difference(hanging), ["from_bus", "to_bus"]
    is_moved = (ours.loc[shared, ends] != theirs.loc[shared, ends]).any(axis=1)
    return ours.index.symmetric_difference(theirs.index).union(shared[is_moved])


def _costs_agree(one: Result, other: Result) -> bool:
    if one.cost is None or other.cost is None or one.dispatch is None:
        return one.cost == other.cost
    turnover = unit_costs(one.instance.network, one.dispatch).abs().sum()  # costs may cancel
    return bool(abs(one.cost - other.cost) <= TOLERANCE * (turnover + abs(one.cost)) + 1e-9)
