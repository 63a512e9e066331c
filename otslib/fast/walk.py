"""A neighbourhood search: free some lines of the best topology, tighten once, and search briefly.

The best topologies open several lines that help only together, so no search that moves one line
at a time finds them. A walk is quick, but proves nothing.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from otslib.clock import Clock
from otslib.fast.table import FREE, OPEN, Part
from otslib.grid.rules import has_budget

if TYPE_CHECKING:
    from otslib.fast.best import Best

FREE_LINES, MOST_LINES = 30, 60  # of one neighbourhood
LINES_PER_FAILURE = 3  # between those two
NODES, MORE_NODES, MOST_NODES = 500, 100, 4000  # for one neighbourhood, and more with each failure
REAL_GAIN = 1e-4  # of the cost
SCATTERED = 0.3  # the share of neighbourhoods that do not lie around one line


def walk(best: "Best", within: Sequence[Part], patience: int, clock: Clock) -> None:
    """Improve the best topology, until so many neighbourhoods in a row have given no real gain.

    Each neighbourhood lies within one of these parts.
    """
    if not (within := [part for part in within if (part.state == FREE).sum() > FREE_LINES]):
        return  # none is larger than one neighbourhood
    network, failures = best.instance.network, 0
    lines, buses = network.lines, network.buses.index
    ends = np.array([buses.get_indexer(lines[side]) for side in ("from_bus", "to_bus")])
    graph = sparse.csr_array((np.ones(len(lines)), tuple(ends)), shape=(len(buses), len(buses)))
    ends = ends[:, lines.index.isin(best.instance.switchable)]
    most_lines = FREE_LINES if has_budget(best.instance) else MOST_LINES  # few of them could open
    with clock.status_line("FAST, walking") as status:
        while best.point and failures < patience and clock.remaining:
            before, prices = best.cost, best.point.multipliers.prices
            root = within[best.draw.integers(len(within))]
            size = min(max(LINES_PER_FAILURE * failures, FREE_LINES), most_lines)
            around = _neighbourhood(best, root, size, prices, graph, ends)
            if part := best.tightened(around, 1, clock):
                nodes = min(NODES + MORE_NODES * failures, MOST_NODES)
                best.searched(part, nodes)
            failures = 0 if best.cost < before - REAL_GAIN * abs(before) else failures + 1
            best.show(status)


def _neighbourhood(
    best: "Best",
    root: Part,
    size: int,
    prices: np.ndarray,
    graph: sparse.csr_array,
    ends: np.ndarray,
) -> Part:
    """It frees lines across which prices differ, since that is where congestion costs money."""
    topology, draw = best.topology, best.draw
    count, is_free, is_open = len(topology), root.state == FREE, topology == OPEN
    other_range = np.diff(root.ranges[np.arange(count), 1 - topology])[:, 0]
    worth = np.sqrt(np.nan_to_num(abs(prices[ends[0]] - prices[ends[1]])) * other_range) * is_free
    worth += 0.01 * (worth.max() or 1) * is_free
    if draw.random() < SCATTERED:
        rank = worth.argsort().argsort() / count
        score = rank**2 * draw.random(count) + is_open * draw.random(count) / 2
    else:
        centre = ends[:, draw.choice(count, p=worth / worth.sum())]
        hops = shortest_path(graph, directed=False, unweighted=True, indices=centre).mean(axis=0)
        score = draw.random(count) * draw.choice([2, 6]) - hops[ends].mean(axis=0)
    if is_open.sum() + 2 >= best.instance.budget:  # to open one line, another must close
        score[is_open & (draw.random(count) < 0.4)] = np.inf
    state = np.where(is_free, topology, root.state)
    state[np.flatnonzero(is_free)[np.argsort(-score[is_free])[:size]]] = FREE
    return root._replace(state=state)
