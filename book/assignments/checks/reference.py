"""Right values to compare with. They come from otslib's models, by other routes than the tasks'."""

from collections.abc import Collection
from math import inf

import linopy
import pandas as pd

import otslib
from checks.guard import remembered
from checks.lp import LP, Terms

PRICE = 200  # $/MWh, for demand that is not served
SIGN = {"forward": 1, "backward": -1}


def dispatch_model(
    network: otslib.Network, price: float, opened: Collection[int] = ()
) -> linopy.Model:
    """Assignment 1's model, made from otslib's, which an answer to that task may not call."""
    model, demand = otslib.dcopf_model(network, opened), network.buses.demand
    short = model.add_variables(0, demand, name="shed")
    balance = model.constraints["power_balance"]
    balance.update(lhs=balance.lhs + short)
    model.objective += price * short.sum()
    return model


@remembered
def dispatch_lp(network: otslib.Network, price: float = PRICE) -> LP:
    return LP(dispatch_model(network, price))


def at_demand(lp: LP, demand: pd.Series, *, shedding: bool = True) -> LP:
    lp = lp.with_rows(lp.rows["power_balance"][demand.index], demand)
    return lp.with_columns(lp.columns["shed"][demand.index], 0, demand * shedding)


def opening(lp: LP, lines: Collection[int]) -> LP:
    lp = lp.with_rows([lp.rows["fixed_flow"][line] for line in lines], -inf, inf)
    return lp.with_columns([lp.columns["flow"][line] for line in lines], 0)


def pull(lp: LP, network: otslib.Network, line: int, sign: float = 1) -> Terms:
    ends = network.lines.from_bus[line], network.lines.to_bus[line]
    b = sign * network.susceptance[line]
    return dict(zip(lp.columns["angle"][list(ends)], (b, -b), strict=True))


@remembered
def path_bounds(instance: otslib.Instance, closed: frozenset[int] = frozenset()) -> otslib.Bounds:
    return otslib.shortest_path_bounds(held_closed(instance, closed))


def held_closed(instance: otslib.Instance, lines: Collection[int]) -> otslib.Instance:
    return otslib.Instance(instance.network, set(instance.switchable).difference(lines))
