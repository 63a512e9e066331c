"""The best topology so far, and what can be done with a part under its cost."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace
from math import inf, isfinite

import numpy as np
from tqdm import tqdm

from otslib.clock import Clock, clocks_paused
from otslib.dispatch.dispatcher import Dispatcher, OperatingPoint, all_closed_model, cheapest
from otslib.fast import tree
from otslib.fast.compiling import compile_for
from otslib.fast.table import (
    CLOSED,
    FREE,
    OPEN,
    Part,
    Placing,
    Quantities,
    Table,
    eliminated,
    part_in,
    table_of,
)
from otslib.grid.costs import has_quadratic_costs, tangents
from otslib.grid.instance import Instance
from otslib.grid.rules import has_budget, is_allowed
from otslib.grid.terms import add_cost_cuts
from otslib.paper.bounding_lp import padded

STALL = 0.025  # a round that takes less off the ranges is the last
GAP_SHARE = 0.98  # the rest is room for rounding
LEAST_GAP = 5e-7  # below it, the target cannot be told from the best cost


class Best:
    """A topology counts only once HiGHS has priced it. The *target* is the cost left to beat.

    The ``root`` is a part that holds every topology under the target.
    """

    def __init__(
        self,
        instance: Instance,
        quantities: Quantities,
        root: Part,
        cost_cap: float,
        gap: float,
        dispatcher: Dispatcher,
    ) -> None:
        self.instance, self.root, self._quantities = instance, root, quantities
        self._cap, self._gap, self._dispatcher = padded(cost_cap), gap, dispatcher
        self._numbers, self._priced = np.array(instance.switchable), set[tuple[int, ...]]()
        self._model = all_closed_model(instance.network)
        self.point: OperatingPoint | None = None
        self.topology = np.full(len(self._numbers), CLOSED)
        self.work, self.draw = np.zeros(2, np.int64), np.random.default_rng(0)
        with clocks_paused():
            _compile(table_of(quantities, root._replace(state=self.topology), self.work)[0])

    @property
    def cost(self) -> float:
        return self.point.cost if self.point else inf

    @property
    def target(self) -> float:
        return min(self._cap, self.cost - self._step(self.cost)) if self.point else self._cap

    def without_budget(self) -> "Best":
        """A second search from the same root and topology, in which any number of lines opens."""
        free = copy(self)
        free.instance, free._priced = replace(self.instance, max_open=None), set(self._priced)
        free._model = self._model.copy()  # each adds its own tangents
        return free

    def offer(self, opened: Collection[int]) -> None:
        """Price these lines, and keep them if they are the best so far."""
        if (lines := tuple(sorted(opened))) in self._priced or not is_allowed(self.instance, lines):
            return
        self._priced.add(lines)
        if point := self._dispatcher.operating_point(lines):
            self.point = cheapest([self.point, point])
            if self.point is point:
                self.topology = np.where(np.isin(self._numbers, lines), OPEN, CLOSED)
            if has_quadratic_costs(self.instance.network):
                self._add_tangents(point)

    def tightened(self, part: Part, rounds: int, clock: Clock) -> Part | None:
        """After these rounds of BM and BL, or fewer if they stall. None if nothing is left."""
        for _ in range(rounds):
            if not clock.remaining:
                break
            if not (entered := self._entered(part, self.target)):
                return None
            if (gain := tree.tighten(entered[0], self.instance.budget)) == inf:
                return None
            part = part_in(*entered, part)
            if gain < STALL:
                break
        return part

    def trimmed(self, part: Part) -> Part:
        """Without the limits that nothing under the target can reach. That shortens each pivot."""
        if not (entered := self._entered(part, self.target)):
            return part
        (table, placing), is_watched = entered, np.zeros(len(self._quantities.rows), bool)
        is_watched[placing.quantities] = True
        for quantity in range(len(placing.lines) + len(table.coordinates) + 1, len(table.constant)):
            is_watched[placing.quantities[quantity]] = tree.can_bind(table, quantity)
        return part._replace(is_watched=is_watched)

    def least_cost(self, part: Part) -> float:
        if not (entered := self._entered(part, self.target)):
            return self.target
        return min(tree.least_cost(entered[0]) * entered[1].cost_unit, self.target)

    def searched(self, part: Part, nodes: int, blame: np.ndarray | None = None) -> bool:
        """Look for cheaper topologies. True if the part is proved to hold none under the target."""
        if FREE not in part.state:
            self.offer(self._numbers[part.state == OPEN].tolist())
            return True
        if not (entered := self._entered(part, target := self.target)):
            return True
        table, placing = entered
        lines, unit = placing.lines, placing.cost_unit
        blame = np.zeros((2, len(part.state))) if blame is None else blame
        guide, own_blame = self.topology[lines], np.ascontiguousarray(blame[:, lines])
        step = GAP_SHARE * self._step(target)
        budget, discount = self.instance.budget, _discount(self.instance)
        is_done = tree.search(table, budget, guide, own_blame, discount, step / unit, nodes)
        blame[:, lines] = own_blame
        if (last_target := table.high[2 * len(lines)]) == target / unit:
            return is_done
        found = np.full(len(part.state), CLOSED)
        found[lines] = guide
        self.offer(self._tidied(found, last_target * unit + step))
        return is_done and last_target * unit >= self.target  # or HiGHS did not bear the table out

    def show(self, status: tqdm, lower_bound: float = -inf) -> None:
        known = {"best": self.cost, "lower bound": lower_bound}
        text = ", ".join(f"{name} {cost:,.2f}" for name, cost in known.items() if isfinite(cost))
        status.set_postfix_str(text, refresh=False)
        status.update()

    def _step(self, cost: float) -> float:
        return max(GAP_SHARE * self._gap * abs(cost), LEAST_GAP * (1 + abs(cost)))

    def _entered(self, part: Part, target: float) -> tuple[Table, Placing] | None:
        table, placing = table_of(self._quantities, part, self.work)
        return (table, placing) if tree.enter(table, target / placing.cost_unit) else None

    def _tidied(self, topology: np.ndarray, cost: float) -> list[int]:
        """Its opened lines, less needless ones. That also joins any island again."""
        part = self.root._replace(state=topology)
        if entered := self._entered(part, cost + 1e-8 * abs(cost)):
            tree.close_needless(entered[0])
            part = part_in(*entered, part)
        return list(self._numbers[part.state != CLOSED].tolist())

    def _add_tangents(self, point: OperatingPoint) -> None:
        """Make the table's cost exact at this dispatch. The new rows come last."""
        network = self.instance.network
        if self._model is all_closed_model(network):  # which others share
            self._model = self._model.copy()
        add_cost_cuts(self._model, tangents(network, point.dispatch), f"at_{len(self._priced)}")
        self._quantities = eliminated(self._model, self.instance) or self._quantities


def _discount(instance: Instance) -> float:
    """A dead end that blames one line more rules out half as many topologies.

    With no fixed tree and no budget, that measure leads to poor splits, so all count alike.
    """
    return 0.5 if instance.is_spanned or has_budget(instance) else 1.0


def _compile(table: Table) -> None:
    compile_for(tree.enter, table, 0.0)
    compile_for(tree.tighten, table, 0)
    compile_for(tree.can_bind, table, 0)
    compile_for(tree.least_cost, table)
    compile_for(tree.close_needless, table)
    compile_for(tree.search, table, 0, table.state, np.zeros((2, 2)), 0.0, 0.0, 0)
