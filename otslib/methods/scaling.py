"""Costs of a size that solvers can tell apart. Their tolerances are absolute, about 1e-7."""

from collections.abc import Callable
from dataclasses import replace
from math import log2
from typing import Any, NamedTuple

import pandas as pd

from otslib.grid.balance import output_range
from otslib.grid.costs import unit_costs
from otslib.grid.instance import Instance
from otslib.grid.network import Network
from otslib.methods.result import PLAN_TABLES, Result, relative_drop

LEAST_PRICE, USUAL_PRICE, MOST_PRICE = 1e-2, 10, 1e7  # per MWh
LARGE_CONSTANT = 10  # times what the load usually costs. Beside it a saving looks like rounding.
RUNNING = 1e-6  # MW
NO_COST = 1e-6  # a smaller cost is rounding
COSTS = ("cost", "lower_bound", "closed_cost", "greedy_cost", "cost_cap", "cost_floor")


class Units(NamedTuple):
    """The solver sees each cost less the constant, and then times the factor."""

    constant: float
    factor: float


def in_usual_units(instance: Instance, run: Callable[[Instance], Result]) -> Result:
    """Run with scaled costs, and once more if the answer shows that other units were needed."""
    network = instance.network
    units = Units(_large_constant(network), _cost_scale(network))
    first = _back(run(_scaled(instance, units)), instance, units)
    if first.status != "optimal" or first.cost is None:
        return first
    better = units
    if (factor := _cost_scale(network, first.dispatch)) > 100 * units.factor:
        better = better._replace(factor=factor)  # only units far cheaper than the dearest ran
    if abs(first.cost - units.constant) > abs(first.cost):
        better = better._replace(constant=0)  # the gap was taken of more than the whole cost
    if better == units:
        return first
    second = _back(run(_scaled(instance, better)), instance, better)
    if second.status == "time_limit" and (second.cost is None or first.cost < second.cost):
        known = {name: getattr(second, name) for name in ("status", "lower_bound", "notes")}
        return replace(first, **known)
    return second


def _prices(network: Network) -> pd.Series:
    low, high = output_range(network)
    return ((unit_costs(network, high) - unit_costs(network, low)) / (high - low)).abs().fillna(0)


def _large_constant(network: Network) -> float:
    """The constants and the first points of the cost curves, if they dwarf the rest. Else 0."""
    starts = network.cost_points.groupby("generator").cost.first()
    constant = float(network.generators.cost_constant.sum() + starts.sum())
    prices = _prices(network)
    usual = network.load.abs().sum() * prices[prices > 0].median()
    return constant if abs(constant) > LARGE_CONSTANT * usual else 0


def _cost_scale(network: Network, dispatch: pd.Series | None = None) -> float:
    """A factor for all costs: 1 unless the dearest unit, or that of a dispatch, is extreme.

    It is a power of two, so that scaling back is exact.
    """
    prices = _prices(network)
    dearest = max([prices.max(), *network.links.cost.abs()])
    price = dearest if dispatch is None else prices[dispatch.abs() > RUNNING].max()
    if not (0 < price < LEAST_PRICE or price > MOST_PRICE):
        return 1.0
    wanted = USUAL_PRICE / price if price < LEAST_PRICE else 1.0
    return 2.0 ** round(log2(min(wanted, MOST_PRICE / 10 / dearest)))


def _scaled(instance: Instance, units: Units) -> Instance:
    if units == (0, 1):
        return instance
    network = instance.network
    tables = {name: getattr(network, name) for name in ("generators", "cost_points", "links")}
    if units.constant:
        points = tables["cost_points"]
        points["cost"] -= points.groupby("generator").cost.transform("first")
        tables["generators"]["cost_constant"] = 0.0
    for name, rows in tables.items():
        tables[name] = rows.assign(**rows.filter(like="cost") * units.factor)
    return replace(instance, network=replace(network, **tables))


def _back(result: Result, instance: Instance, units: Units) -> Result:
    def unscaled(scaled: float) -> float:
        cost = scaled / units.factor + units.constant
        return 0.0 if abs(cost) * units.factor <= NO_COST else cost

    back: dict[str, Any] = {}
    for name in COSTS:
        if (scaled := getattr(result, name)) is not None:
            back[name] = unscaled(scaled)
    if result.prices is not None:
        back["prices"] = result.prices / units.factor
    for name in PLAN_TABLES:
        if (plans := getattr(result, name)) is not None:
            costs = plans.cost.map(unscaled)
            savings = [relative_drop(back.get("closed_cost"), cost) for cost in costs]
            back[name] = plans.assign(cost=costs, saving=pd.Series(savings, plans.index, float))
    return replace(result, instance=instance, **back)
