"""Two rules on which lines open: no more than the budget, and no island is split."""

from collections.abc import Collection

import linopy
import pandas as pd

from otslib.grid.graph import buses_cut_off, islands
from otslib.grid.instance import Instance
from otslib.grid.terms import totals


def is_allowed(instance: Instance, opened: Collection[int]) -> bool:
    """Whether these switchable lines may be open together."""
    return len(opened) <= instance.budget and not splits(instance, opened)


def has_budget(instance: Instance) -> bool:
    return instance.budget < len(instance.switchable)


def splits(instance: Instance, opened: Collection[int]) -> bool:
    return not instance.is_spanned and bool(buses_cut_off(instance.network.lines, opened))


def add_budget(model: linopy.Model, instance: Instance) -> None:
    """At most ``max_open`` lines are open."""
    if has_budget(instance):
        least_closed = len(instance.switchable) - instance.budget
        model.add_constraints(model["closed"].sum() >= least_closed, name="budget")


def add_connectivity(model: linopy.Model, instance: Instance) -> None:
    """The closed lines join all the pieces into which the fixed lines leave each island.

    An island's first piece sends a token to each of its others. Tokens travel on closed lines only.
    """
    network = instance.network
    piece = islands(network.buses.index, network.lines.loc[list(instance.fixed)])
    others = pd.Index(sorted(set(piece) - set(piece.groupby(network.islands).min())), name="island")
    if others.empty:
        return
    lines, closed = network.lines.loc[list(instance.switchable)], model["closed"]
    tokens = model.add_variables(coords=[lines.index], name="tokens")
    model.add_constraints(tokens - len(others) * closed <= 0, name="tokens_forward")
    model.add_constraints(-tokens - len(others) * closed <= 0, name="tokens_backward")
    arriving, leaving = (
        totals(tokens, lines[side].map(piece), others) for side in ("to_bus", "from_bus")
    )
    model.add_constraints(arriving - leaving == 1, name="connectivity")
