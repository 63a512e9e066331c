"""Upper bounds on the optimal cost: the naive cap (9) and the greedy heuristic."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from otslib.clock import Clock
from otslib.grid.balance import link_losses, output_range
from otslib.grid.costs import unit_costs
from otslib.grid.instance import Instance

NOTICEABLE = 1e-9  # relative: a smaller saving is rounding


def naive_cap(instance: Instance) -> float:
    """The cost of serving the load with the dearest units, within their limits: equation (9).

    A curved cost is replaced by its chord, which lies above it, so the cap stays valid.
    DC lines count at their dearest, and with the losses that cost the most.

    Returns:
        The cap, in $/h.
    """
    network = instance.network
    low, high = output_range(network)
    base, room = unit_costs(network, low), high - low
    price = ((unit_costs(network, high) - base) / room)[room > 0]
    price = price.sort_values(ascending=False)
    room = room[price.index]
    least_lost, most_lost = link_losses(network)
    served = network.load.sum() + np.where(price > 0, most_lost, least_lost)
    still_needed = served - low.sum() - (room.cumsum() - room)
    sending = network.links[["p_min", "p_max"]].mul(network.links.cost, axis=0).max(axis=1)
    return float(base.sum() + price @ still_needed.clip(0, room) + sending.sum())


@dataclass(frozen=True)
class GreedySearch:
    """The path that the greedy heuristic took.

    Attributes:
        opened: The lines, in the order in which they were opened.
        costs: The cost with all lines closed, and after each step. Infinite means infeasible.
    """

    opened: tuple[int, ...]
    costs: tuple[float, ...]

    @property
    def cost(self) -> float:
        """The final cost, which is a cost cap."""
        return self.costs[-1]


def greedy(
    instance: Instance, price: Callable[[list[int], float], float], clock: Clock
) -> GreedySearch:
    """Open the line that saves the most, again and again, until none saves anything.

    ``price(opened, limit)`` is the DC-OPF cost of a topology, or infinite if not below the limit.
    """
    opened: list[int] = []
    costs = [price(opened, inf)]
    while True:
        best_line, best_cost = None, costs[-1]
        candidates = [line for line in instance.switchable if line not in opened]
        for line in clock.track(candidates, f"greedy step {len(costs)}"):
            cost = price([*opened, line], _clearly_below(best_cost))
            if cost < inf:
                best_line, best_cost = line, cost
        if best_line is None:
            return GreedySearch(tuple(opened), tuple(costs))
        opened.append(best_line)
        costs.append(best_cost)


def _clearly_below(cost: float) -> float:
    return cost if cost == inf else cost - NOTICEABLE * (1 + abs(cost))
