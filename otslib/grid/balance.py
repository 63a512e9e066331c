"""What follows from the balance of power alone, whichever lines are open."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from otslib.errors import InputError
from otslib.grid.graph import islands
from otslib.grid.network import Network, called

ROUNDING = 1e-6  # MW
LOW_HIGH = ["low", "high"]


def transfer_range(network: Network) -> pd.DataFrame:
    """By DC line, how ``low`` and ``high`` the power that it sends can be.

    A line with no limit sends no more than the buses around one end, its island or the whole
    network can spare or take. Where none of these holds it back, its range stays infinite.
    """
    limits = network.links[["p_min", "p_max"]].set_axis(LOW_HIGH, axis=1)
    while np.isinf(limits).any(axis=None):
        before = limits
        for region, spare in _regions(network):
            implied = _implied_transfers(network.links, limits, region, spare)
            implied = implied.clip(limits.low, limits.high, axis=0)
            limits = limits.mask(np.isinf(limits) & implied.notna(), implied)
        if limits.equals(before):  # or else one line's new limit may give another's
            break
    return limits


def link_losses(network: Network) -> tuple[float, float]:
    """The least and the most that all DC lines together can lose, in MW."""
    links = network.links
    lost = _times(transfer_range(network), 1 - links.efficiency).add(links.loss, axis=0)
    return lost.low.sum(), lost.high.sum()


def need(network: Network) -> pd.DataFrame:
    """By bus, how ``low`` and ``high`` its load can be, with what DC lines take or bring."""
    links, sent = network.links, transfer_range(network)
    missing = _times(sent, -links.efficiency).add(links.loss, axis=0)
    load = pd.DataFrame(dict.fromkeys(LOW_HIGH, network.load))
    return load + _by_bus(network, sent, links.from_bus) + _by_bus(network, missing, links.to_bus)


def surplus(network: Network, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    """By bus, how ``low`` and ``high`` the power into its lines can be, under these outputs."""
    needed = need(network)
    made = _by_bus(network, pd.DataFrame({"low": low, "high": high}), network.generators.bus)
    return pd.DataFrame({"low": made.low - needed.high, "high": made.high - needed.low})


def output_range(network: Network) -> tuple[pd.Series, pd.Series]:
    """Each unit's least and greatest output. None gives more than is taken.

    Both are finite, unless a DC line with no limit could lose any amount of power.
    """
    units = network.generators
    low, high = units.p_min, units.p_max
    taken = network.load.sum() + np.array(link_losses(network))
    if np.isinf(low).any():  # it absorbs no more than its lines bring, or its island spares
        carried, needed = _line_limits(network), need(network)
        at_bus = needed + pd.DataFrame({"low": -carried.inward, "high": carried.outward})
        island = network.islands
        groups = (
            (units.bus, at_bus),
            (units.bus.map(island), needed.groupby(island).sum()),
            (units.bus * 0, pd.DataFrame([taken], columns=LOW_HIGH)),
        )
        for group, wanted in groups:
            least = group.map(wanted.low) - _others(high, group, np.inf)
            most = group.map(wanted.high) - _others(low, group, -np.inf)
            low = low.mask(np.isinf(low), least.clip(upper=units.p_max))
            high = high.mask(np.isinf(high), most.clip(lower=low))
        if len(free := units.index[np.isinf(low)]):
            raise InputError(
                f"{called(units, free)} could absorb any amount of power from another that has no "
                "limit either; give one of them a limit"
            )
    room = max(taken[1] - low.sum(), 0.0)
    return low, high.clip(upper=low + room)


def evident_infeasibility(network: Network) -> str | None:
    """A reason that holds for every topology, if one can be seen without solving anything."""
    units, load, buses = network.generators, network.load.sum(), network.buses
    least_lost, most_lost = link_losses(network)
    if load + least_lost > units.p_max.sum() + ROUNDING:
        return (
            f"The demand of {load + least_lost:,.6g} MW is above the generators' "
            f"capacity of {units.p_max.sum():,.6g} MW."
        )
    if load + most_lost < units.p_min.sum() - ROUNDING:
        return (
            f"The demand of {load + most_lost:,.6g} MW is below the generators' "
            f"minimum output of {units.p_min.sum():,.6g} MW."
        )
    spare, carried = surplus(network, units.p_min, units.p_max), _line_limits(network)
    if len(starved := buses.index[spare.high + carried.inward < -ROUNDING]):
        return f"The demand at {called(buses, starved)} is above what lines and units can bring."
    if len(flooded := buses.index[spare.low - carried.outward > ROUNDING]):
        return f"More power must leave {called(buses, flooded)} than the lines can carry."
    for _, island in spare.groupby(network.islands):
        if island.high.sum() < -ROUNDING or island.low.sum() > ROUNDING:
            return f"The island of {called(buses, island.index)} cannot balance its own load."
    return None


def _regions(network: Network) -> Iterator[tuple[pd.Series, pd.DataFrame]]:
    """Ways to group the buses, each with what a group can give to DC lines."""
    units, links, buses = network.generators, network.links, network.buses.index.to_series()
    made = _by_bus(network, units[["p_min", "p_max"]].set_axis(LOW_HIGH, axis=1), units.bus)
    spare = made.sub(network.load + _by_bus(network, links.loss, links.to_bus), axis=0)
    # Only limited lines leave a group that unlimited ones join.
    is_unlimited = np.isinf(network.capacity).any(axis=1)
    group = islands(buses.index, network.lines[is_unlimited])
    carried = _line_limits(network, ~is_unlimited)
    reach = pd.DataFrame({"low": -carried.outward, "high": carried.inward})
    yield group, (spare + reach).groupby(group).sum()
    for region in (network.islands, buses * 0):
        yield region, spare.groupby(region).sum()


def _implied_transfers(
    links: pd.DataFrame, limits: pd.DataFrame, region: pd.Series, spare: pd.DataFrame
) -> pd.DataFrame:
    """A DC line draws from a region what it can spare, less what the other DC lines draw."""
    starts = pd.DataFrame({"region": links.from_bus.map(region), "share": 1.0})
    ends = pd.DataFrame({"region": links.to_bus.map(region), "share": -links.efficiency})
    terms = pd.concat([starts, ends]).groupby(["link", "region"]).sum().reset_index()
    terms = terms[terms.share != 0]
    drawn = _times(limits.loc[terms.link].set_axis(terms.index), terms.share)
    least = terms.region.map(spare.low) - _others(drawn.high, terms.region, np.inf)
    most = terms.region.map(spare.high) - _others(drawn.low, terms.region, -np.inf)
    sent = _times(pd.DataFrame({"low": least, "high": most}), 1 / terms.share)
    return sent.groupby(terms.link).agg({"low": "max", "high": "min"}).reindex(limits.index)


def _times(ranges: pd.DataFrame, factor: pd.Series) -> pd.DataFrame:
    """Each range times its factor, with ``low`` still below ``high``."""
    ends = ranges.mul(factor, axis=0).fillna(0.0)  # none of an infinite amount is none
    return pd.DataFrame(np.sort(ends.to_numpy()), ranges.index, LOW_HIGH)


def _by_bus(network: Network, rows: Any, bus: pd.Series) -> Any:
    return rows.groupby(bus).sum().reindex(network.buses.index, fill_value=0.0)


def _line_limits(network: Network, which: Any = slice(None)) -> pd.DataFrame:
    """By bus, the most that these of its lines can carry ``inward`` and ``outward``."""
    lines, limit = network.lines[which], network.capacity[which].clip(lower=0)
    at_start = limit.set_axis(["outward", "inward"], axis=1).set_axis(lines.from_bus)
    at_end = limit.set_axis(["inward", "outward"], axis=1).set_axis(lines.to_bus)
    totals = pd.concat([at_start, at_end]).groupby(level=0).sum()
    return totals.reindex(network.buses.index, fill_value=0.0)


def _others(limits: pd.Series, group: pd.Series, unlimited: float) -> pd.Series:
    """For each row, the sum of these limits over the other rows of its group."""
    is_open = np.isinf(limits)
    finite = limits.mask(is_open, 0.0)
    others_open = is_open.groupby(group).transform("sum") - is_open > 0
    return (finite.groupby(group).transform("sum") - finite).mask(others_open, unlimited)
